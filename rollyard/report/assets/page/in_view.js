// Only what is on the screen, or about to be, is built and drawn. That keeps a plan of 50,000 trips usable.

const AHEAD = 500;
const onScroll = [];
let printing = false;

// The stretch of an element that is near the screen, as [top, bottom] from its own top; null if there is none.
function stretchInView(element, ahead = AHEAD) {
  const { top, height, width } = element.getBoundingClientRect();
  if (!width) return null;
  if (printing) return [0, Infinity];
  return top - ahead < innerHeight && top + height + ahead > 0 ? [-top - ahead, innerHeight - top + ahead] : null;
}

function drawWhatIsInView() {
  // Building one thing can add others, which this loop then reaches too.
  for (const draw of onScroll) draw();
}

function onceInView(element, build) {
  let built = false;
  const now = () => {
    if (built) return;
    built = true;
    build();
  };
  onScroll.push(() => !built && stretchInView(element) && now());
  return now;
}

addEventListener("scroll", drawWhatIsInView, { passive: true });
addEventListener("resize", drawWhatIsInView);
for (const [event, flag] of Object.entries({ beforeprint: true, afterprint: false })) {
  addEventListener(event, () => {
    printing = flag;
    drawWhatIsInView();
  });
}
