// Footprints, lines and areas, and what is covered of them.

const MISSING = "#c2185b";
const BAND = 8; // Pixels. The width at which a line is marked.

// Paints what the tours have covered by a time.
function drawCovered(pen, time, opacity) {
  pen.lineJoin = "round";
  for (const [index, begin, end, width] of plan.pieces) {
    const tour = plan.tours[index];
    const until = Math.min(end, time);
    if (until <= begin || faded(tour)) continue;
    const [[, first], [last]] = [pointsRound(tour, begin), pointsRound(tour, until)];
    const line = [poseAt(tour, begin)];
    for (let i = first; i <= last; i++) line.push([tour.x[i], tour.y[i]]);
    traceLines(pen, [[...line, poseAt(tour, until)]]);
    stroke(pen, tour.colour + opacity, width ? width * view.scale : BAND);
  }
}

function drawCoverages(pen) {
  drawCovered(pen, makespan, "24");
  for (const { isArea, outline, missing } of plan.coverages) {
    traceLines(pen, missing);
    pen.fillStyle = MISSING + "70";
    if (isArea) pen.fill("evenodd");
    else stroke(pen, MISSING + "a0", BAND);
    traceLines(pen, outline);
    stroke(pen, INK, 1.2);
  }
}

function drawFootprints(pen) {
  pen.beginPath();
  for (const { x, y, radius } of targets) {
    if (radius * view.scale < 2) continue;
    const [left, top] = toScreen(x, y);
    pen.moveTo(left + radius * view.scale, top);
    pen.arc(left, top, radius * view.scale, 0, TAU);
  }
  pen.fillStyle = INK + "0a";
  pen.fill();
  stroke(pen, INK + "55", 0.8);
}
