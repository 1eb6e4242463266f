// Drawing. The map changes only with the view; the traffic above it changes with time.

const INK = "#1d2733";
const ALARM = "#d23c3c";
const LIFTED = "#9a7b86";
const MOST_LABELS = 120;
const MOST_ROUND_DOTS = 1500; // Squares are far quicker, and look the same when small.
const DASHES = [6, 4]; // Take-off, climb and landing.
const TRAIL_PIXELS = 70;

const relief = new Image();
const view = { x: 0, y: 0, scale: 1, width: 0, height: 0, time: 0, chosen: null, shown: [] };
const toScreen = (x, y) => [
  view.width / 2 + (x - view.x) * view.scale,
  view.height / 2 - (y - view.y) * view.scale,
];
const toWorld = (left, top) => [
  view.x + (left - view.width / 2) / view.scale,
  view.y - (top - view.height / 2) / view.scale,
];
const faded = (tour) => view.chosen !== null && view.chosen !== tour;
const dotRadius = () => Math.max(1, Math.min(3.5, 70 / Math.sqrt(view.shown.length + 1)));

function blank(canvas) {
  const ratio = window.devicePixelRatio;
  const [width, height] = [view.width, view.height].map((size) => Math.round(size * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, view.width, view.height);
  return Object.assign(pen, { font: "11px system-ui, sans-serif", globalAlpha: 1 });
}

function stroke(pen, strokeStyle, lineWidth) {
  Object.assign(pen, { strokeStyle, lineWidth }).stroke();
}

function label(pen, text, left, top, colour, textAlign = "left", longest = 28) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: "#f7f9fb", lineWidth: 3, textAlign });
  const short = text.length > longest ? text.slice(0, longest - 1) + "…" : text;
  pen.lineJoin = "round";
  pen.strokeText(short, left, top);
  pen.fillText(short, left, top);
}

function drawRelief(pen) {
  if (!relief.naturalWidth) return;
  const [left, bottom, right, top] = plan.relief.box;
  const size = [right - left, top - bottom].map((metres) => metres * view.scale);
  pen.drawImage(relief, ...toScreen(left, top), ...size);
  label(pen, plan.relief.caption, view.width - 12, view.height - 14, INK, "right", 48);
}

function drawGrid(pen, [left, bottom, right, top]) {
  const power = 10 ** Math.floor(Math.log10(150 / view.scale));
  const step = power * [5, 2, 1].find((m) => m === 1 || m * power * view.scale <= 150);
  pen.fillStyle = plan.relief ? "#1d273312" : "#e9edf2";
  for (let x = Math.ceil(left / step) * step; x < right; x += step) {
    pen.fillRect(Math.round(toScreen(x, 0)[0]), 0, 1, view.height);
  }
  for (let y = Math.ceil(bottom / step) * step; y < top; y += step) {
    pen.fillRect(0, Math.round(toScreen(0, y)[1]), view.width, 1);
  }
  byId("scale").style.width = `${step * view.scale}px`;
  byId("scale").textContent = step >= 1000 ? `${step / 1000} km` : `${+step.toPrecision(1)} m`;
}

function traceLines(pen, lines) {
  pen.beginPath();
  for (const line of lines) {
    pen.moveTo(...toScreen(...line[0]));
    for (const corner of line) pen.lineTo(...toScreen(...corner));
  }
}

// A shape's name shows once it is large enough, and what is said of it when it is larger still.
function labelShape(pen, shape, colour) {
  const pixels = shape.width * view.scale;
  const lines = shape.lines.slice(0, pixels > 90 ? undefined : pixels > 44 ? 1 : 0);
  const [left, top] = toScreen(...shape.label);
  lines.forEach((line, row) => {
    label(pen, line, left, top + 4 + 13 * (row - (lines.length - 1) / 2), colour, "center", 48);
  });
}

function drawZones(pen) {
  if (plan.geofence) {
    traceLines(pen, plan.geofence.rings);
    stroke(pen, "#56657a", 1.5);
    pen.rect(-1, -1, view.width + 2, view.height + 2);
    pen.fillStyle = "#56657a22";
    pen.fill("evenodd");
  }
  for (const zone of plan.keepOut) {
    traceLines(pen, zone.rings);
    const colour = zone.lifted ? LIFTED : ALARM;
    pen.fillStyle = colour + (zone.lifted ? "14" : "28");
    pen.fill("evenodd");
    pen.setLineDash(zone.lifted ? [2, 3] : []);
    stroke(pen, colour, 1.2);
    pen.setLineDash([]);
    labelShape(pen, zone, colour);
  }
}

function drawTours(pen, box) {
  const width = view.shown.length > MOST_ROUND_DOTS ? 1 / window.devicePixelRatio : 1.8;
  pen.lineJoin = "bevel";
  for (const tour of plan.tours) {
    pen.globalAlpha = faded(tour) ? 0.15 : 1;
    for (const part of [...tour.ends, tour.middle]) {
      pen.setLineDash(part === tour.middle ? [] : DASHES);
      pen.beginPath();
      traceTour(part, 0.15 / view.scale, box, (x, y, first) => {
        pen[first ? "moveTo" : "lineTo"](...toScreen(x, y));
      });
      stroke(pen, tour.colour, width);
    }
    const [left, top] = toScreen(tour.x.at(-1), tour.y.at(-1));
    pen.beginPath();
    pen.rect(left - 5, top - 5, 10, 10);
    stroke(pen, tour.colour, 1.5);
  }
  pen.globalAlpha = 1;
}

function dot(pen, target, radius, colour) {
  const [left, top] = toScreen(target.x, target.y);
  pen.fillStyle = colour;
  if (view.shown.length > MOST_ROUND_DOTS) {
    pen.fillRect(left - radius, top - radius, 2 * radius, 2 * radius);
  } else {
    pen.beginPath();
    pen.arc(left, top, radius, 0, TAU);
    pen.fill();
  }
}

function drawTargets(pen) {
  for (const target of view.shown) {
    const [left, top] = toScreen(target.x, target.y);
    pen.globalAlpha = faded(target.tour) ? 0.2 : 1;
    if (view.shown.length <= MOST_LABELS) label(pen, target.name, left + 7, top - 6, INK);
    if (target.tour) {
      dot(pen, target, dotRadius(), INK);
    } else {
      pen.beginPath();
      for (const side of [-5, 5]) {
        pen.moveTo(left - 5, top - side);
        pen.lineTo(left + 5, top + side);
      }
      stroke(pen, ALARM, 2);
    }
  }
}

function drawSortieNumbers(pen) {
  for (const tour of plan.tours.filter(({ badge }) => badge)) {
    const [left, top] = toScreen(...tour.badge);
    pen.globalAlpha = faded(tour) ? 0.2 : 1;
    pen.beginPath();
    pen.arc(left - 10, top + 10, 8, 0, TAU);
    pen.fillStyle = tour.colour;
    pen.fill();
    Object.assign(pen, { fillStyle: "#fff", textAlign: "center" });
    pen.fillText(tour.sortie, left - 10, top + 14);
  }
}

function drawMap() {
  const pen = blank(byId("map"));
  const box = [...toWorld(-10, view.height + 10), ...toWorld(view.width + 10, -10)];
  view.shown = targets.filter(({ x, y }) => x > box[0] && y > box[1] && x < box[2] && y < box[3]);
  drawRelief(pen);
  drawGrid(pen, box);
  drawZones(pen);
  drawFootprints(pen);
  drawCoverages(pen);
  drawTours(pen, box);
  drawTargets(pen);
  pen.globalAlpha = 1;
  for (const coverage of plan.coverages) labelShape(pen, coverage, INK);
  drawSortieNumbers(pen);
}

function drawAircraft(pen, tour) {
  const time = Math.min(view.time, tour.duration);
  const secondsPerPixel = 1 / (tour.speed * view.scale);
  pen.beginPath();
  for (let back = 0; back <= TRAIL_PIXELS; back += 2) {
    pen.lineTo(...toScreen(...poseAt(tour, Math.max(time - back * secondsPerPixel, 0))));
  }
  pen.lineJoin = "round";
  stroke(pen, tour.colour + "70", 6);
  const [x, y, yaw] = poseAt(tour, time);
  const [left, top] = toScreen(x, y);
  pen.save();
  pen.translate(left, top);
  pen.rotate(-yaw);
  pen.beginPath();
  for (const corner of [[12, 0], [-9, 8], [-4, 0], [-9, -8]]) pen.lineTo(...corner);
  pen.closePath();
  stroke(pen, "#fff", 3);
  pen.fillStyle = tour.colour;
  pen.fill();
  pen.restore();
  if (time <= tour.times[0] || time >= tour.duration) return;
  const height = tour.heights.length ? `, ${Math.round(heightAt(tour, time))} ${tour.unit}` : "";
  label(pen, tour.name + height, left + 13, top + 16, tour.colour, "left", 48);
}

function drawTraffic() {
  const pen = blank(byId("traffic"));
  drawCovered(pen, view.time, "48");
  for (const target of view.shown) {
    if (target.tour && target.time <= view.time + 0.01 && !faded(target.tour)) {
      dot(pen, target, dotRadius() + 0.8, target.tour.colour);
    }
  }
  for (const tour of currentTours(view.time)) {
    pen.globalAlpha = faded(tour) ? 0.25 : 1;
    drawAircraft(pen, tour);
  }
}
