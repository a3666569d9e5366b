"""Among plans that are as good, the one that is most like an earlier plan."""
