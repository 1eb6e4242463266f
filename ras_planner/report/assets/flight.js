"use strict";
// The plan's geometry, in metres. A tour is a line through points, each with its yaw and time.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);
const TAU = 2 * Math.PI;

// The two neighbouring points of a tour that a time lies between.
function pointsRound(tour, time) {
  let low = 0;
  let high = tour.times.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (tour.times[middle] <= time) low = middle;
    else high = middle;
  }
  return [low, high];
}

function poseAt(tour, time) {
  const [low, high] = pointsRound(tour, time);
  const gone = Math.max(time - tour.times[low], 0); // It waits at its start until it leaves.
  const share = Math.min(gone / (tour.times[high] - tour.times[low] || 1), 1);
  return [tour.x, tour.y, tour.yaw].map((values) => values[low] + share * (values[high] - values[low]));
}

// Only a whole flight, or one over terrain, has heights: pairs of a time and a height, linear between.
function heightAt({ heights }, time) {
  const next = heights.findIndex(([when]) => when > time);
  if (next <= 0) return heights.at(next)[1];
  const [[before, from], [after, to]] = heights.slice(next - 1, next + 1);
  return from + ((to - from) * (time - before)) / (after - before);
}

// Each vehicle's sortie at a time: the last that has left, or else its first.
function currentTours(time) {
  const current = new Map();
  for (const tour of plan.tours) {
    if (!current.has(tour.vehicle) || tour.times[0] <= time) current.set(tour.vehicle, tour);
  }
  return [...current.values()];
}

function partOf(tour, first, last) {
  const [x, y, yaw] = [tour.x, tour.y, tour.yaw].map((values) => values.slice(first, last + 1));
  return { x, y, yaw };
}

// Calls visit(x, y, first) along the part of a tour that is in a box. A point is passed over while
// the tour has turned too little, since the last one visited, to stray by `error`.
function traceTour({ x, y, yaw }, error, [left, bottom, right, top], visit) {
  let last = null;
  let turned = 0;
  for (let i = 0; i + 1 < x.length; i++) {
    const outside =
      Math.max(x[i], x[i + 1]) < left || Math.min(x[i], x[i + 1]) > right ||
      Math.max(y[i], y[i + 1]) < bottom || Math.min(y[i], y[i + 1]) > top;
    const turn = Math.abs(yaw[i + 1] - yaw[i]);
    const span = last === null ? 0 : Math.hypot(x[i + 1] - x[last], y[i + 1] - y[last]);
    if (last === null ? !outside : outside || (turned + turn) * span > 4 * error) {
      visit(x[i], y[i], last === null);
      last = outside ? null : i;
      turned = 0;
    }
    turned += turn;
  }
  if (last !== null) visit(x.at(-1), y.at(-1), false);
}

for (const tour of plan.tours) {
  const [joins, leaves] = tour.span;
  tour.duration = tour.times.at(-1);
  tour.middle = partOf(tour, joins, leaves);
  tour.ends = [partOf(tour, 0, joins), partOf(tour, leaves, tour.x.length)];
}
const targets = plan.targets.map(([name, x, y, owner, time, place, radius]) => {
  return { name, x, y, tour: plan.tours[owner], time, place, radius };
});
const makespan = Math.max(...plan.tours.map((tour) => tour.duration));
const { bounds } = plan;
