// Pan, zoom, playback and the tables.

const ZOOM_STEP = 1.6;
const MOST_PIXELS_A_METRE = 200;
const RATES = [1, 5, 20, 60, 200, 1000];
const PLAYBACK_SECONDS = 60; // The first rate offered shows the whole mission within this.

const map = byId("map");
const pointers = new Map();
let stale = { map: false, traffic: false };
let lastFrame = null; // When playback last moved, or null while paused.
let followsWindow = true;

function redraw(layer) {
  if (!stale.map && !stale.traffic) requestAnimationFrame(frame);
  stale[layer] = true;
}

function frame(now) {
  const moved = stale.map;
  stale = { map: false, traffic: false };
  if (lastFrame !== null) {
    setTime(view.time + (Math.max(now - lastFrame, 0) / 1000) * byId("rate").value);
    lastFrame = now;
    if (view.time >= makespan) setPlaying(false);
  }
  if (moved) drawMap();
  drawTraffic();
}

function clockText(seconds) {
  const whole = Math.round(seconds);
  const pad = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${pad(whole / 60)}:${pad(whole)}`;
}

function setTime(seconds) {
  byId("time").value = view.time = Math.min(seconds, makespan);
  byId("clock").textContent = `${clockText(view.time)} / ${clockText(makespan)}`;
  byId("timeline")?.style.setProperty("--now", `${(100 * view.time) / makespan}%`);
  redraw("traffic");
}

function setPlaying(playing) {
  lastFrame = playing ? performance.now() : null;
  byId("play").textContent = playing ? "Pause" : "Play";
  if (playing) setTime(view.time >= makespan ? 0 : view.time);
}

function fittingScale() {
  const span = (axis) => Math.max(bounds[axis + 2] - bounds[axis], 1);
  return Math.max(0.88 * Math.min(view.width / span(0), view.height / span(1)), 1e-9);
}

function fit() {
  view.x = (bounds[0] + bounds[2]) / 2;
  view.y = (bounds[1] + bounds[3]) / 2;
  view.scale = fittingScale();
  followsWindow = true;
  redraw("map");
}

function pan(right, down) {
  view.x -= right / view.scale;
  view.y += down / view.scale;
  followsWindow = false;
  byId("tip").hidden = true;
  redraw("map");
}

function zoom(factor, left = view.width / 2, top = view.height / 2) {
  const anchor = toWorld(left, top);
  const most = Math.max(MOST_PIXELS_A_METRE, fittingScale());
  view.scale = Math.max(fittingScale() / 20, Math.min(view.scale * factor, most));
  const [newLeft, newTop] = toScreen(...anchor);
  pan(left - newLeft, top - newTop);
}

function showTip(left, top) {
  const [x, y] = toWorld(left, top);
  let nearest = null;
  let reach = 12 / view.scale;
  for (const target of view.shown) {
    const distance = Math.hypot(target.x - x, target.y - y);
    if (distance < reach) [nearest, reach] = [target, distance];
  }
  const tip = byId("tip");
  tip.hidden = !nearest;
  if (!nearest) return;
  const visit = nearest.tour ? `${nearest.tour.name} at ${clockText(nearest.time)}` : "unassigned";
  tip.textContent = `${nearest.name}\n${visit}\n${nearest.place}`;
  tip.style.left = `${Math.min(left + 14, view.width - 180)}px`;
  tip.style.top = `${Math.min(top + 14, view.height - 80)}px`;
}

function drag({ pointerId, offsetX: left, offsetY: top }) {
  const before = pointers.get(pointerId);
  if (!before) return showTip(left, top);
  const other = [...pointers.values()].find((place) => place !== before);
  pointers.set(pointerId, [left, top]);
  if (!other) return pan(left - before[0], top - before[1]);
  const gap = (x, y) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
  zoom(gap(left, top) / gap(...before), ...other);
}

function chooseRow({ target }) {
  const row = target.closest("tbody tr");
  if (!row) return;
  if (row.dataset.time) {
    setPlaying(false);
    return setTime(+row.dataset.time);
  }
  const tour = plan.tours[row.dataset.vehicle];
  if (!tour) return;
  document.querySelector(".chosen")?.classList.remove("chosen");
  view.chosen = view.chosen === tour ? null : tour;
  row.classList.toggle("chosen", view.chosen === tour);
  redraw("map");
}

const KEYS = {
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  ArrowLeft: () => pan(60, 0),
  ArrowRight: () => pan(-60, 0),
  ArrowUp: () => pan(0, 60),
  ArrowDown: () => pan(0, -60),
};

map.onpointerdown = (event) => {
  map.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  showTip(event.offsetX, event.offsetY);
};
map.onpointermove = drag;
map.onpointerup = map.onpointercancel = (event) => pointers.delete(event.pointerId);
map.ondblclick = (event) => zoom(ZOOM_STEP, event.offsetX, event.offsetY);
map.onwheel = (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  zoom(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
};
map.onkeydown = (event) => {
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  KEYS[event.key]();
};
byId("zoom-in").onclick = KEYS["+"];
byId("zoom-out").onclick = KEYS["-"];
byId("fit").onclick = fit;
byId("play").onclick = () => setPlaying(lastFrame === null);
byId("time").max = makespan;
byId("time").oninput = (event) => setTime(+event.target.value);
for (const lane of document.querySelectorAll(".lane")) {
  lane.onclick = ({ clientX }) => {
    const { left, width } = lane.getBoundingClientRect();
    setTime((Math.max(clientX - left, 0) / width) * makespan);
  };
}
relief.onload = () => redraw("map");
if (plan.relief) relief.src = plan.relief.url;
document.querySelector("aside").onclick = chooseRow;
document.querySelector("aside").onkeydown = (event) => {
  if (event.key === "Enter") chooseRow(event);
};
for (const rate of RATES) byId("rate").add(new Option(`${rate}×`, rate));
byId("rate").value = RATES.find((rate) => makespan / rate <= PLAYBACK_SECONDS) ?? RATES.at(-1);

function resize() {
  view.width = byId("view").clientWidth;
  view.height = byId("view").clientHeight;
  if (followsWindow) fit();
  else redraw("map");
}

new ResizeObserver(resize).observe(byId("view"));
resize();
setTime(0);
