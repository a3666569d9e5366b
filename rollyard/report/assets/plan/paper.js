// Pages that exist only on paper. They are laid out when printing starts, for the view that is shown.

// For each view that has such pages: {pages(), alone}. With `alone`, the rest of the page is not printed.
const papers = {};
let ordered = null;

// Prints these pages and nothing else.
function printPages(pages) {
  ordered = { pages, alone: true };
  layOutPaper();
  print();
}

function layOutPaper() {
  const paper = ordered ?? papers[state.view];
  byId("paper").replaceChildren(...(paper?.pages() ?? []));
  document.body.classList.toggle("paper-only", Boolean(paper?.alone));
}

addEventListener("beforeprint", () => ordered || layOutPaper());
addEventListener("afterprint", () => {
  ordered = null;
  byId("paper").replaceChildren();
  document.body.classList.remove("paper-only");
});

const pageName = document.querySelector("h1").textContent;
