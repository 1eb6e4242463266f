"use strict";
// The plan's geometry, in metres. A segment is [turn, length]: 1 is left, -1 right, 0 straight.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);
const TAU = 2 * Math.PI;

function advance([x, y, yaw], turn, length, radius) {
  const angle = (turn * length) / radius;
  const chord = turn ? 2 * radius * Math.sin(Math.abs(angle) / 2) : length;
  return [x + chord * Math.cos(yaw + angle / 2), y + chord * Math.sin(yaw + angle / 2), yaw + angle];
}

function poseAt(tour, distance) {
  if (distance >= tour.length) return tour.poses.at(-1);
  let low = 0;
  for (let high = tour.segments.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (tour.begins[middle] <= distance) low = middle;
    else high = middle;
  }
  return advance(tour.poses[low], tour.segments[low][0], distance - tour.begins[low], tour.radius);
}

// Calls visit(x, y, first) along the part of a tour near a box, with chords that stray at most
// `error`. Browsers draw such lines much faster than thousands of true arcs.
function traceTour(tour, error, [left, bottom, right, top], visit) {
  const step = Math.min(Math.sqrt(8 * error * tour.radius), tour.radius);
  let joined = false;
  tour.segments.forEach(([turn, length], index) => {
    const [x, y] = tour.poses[index];
    if (x + length < left || x - length > right || y + length < bottom || y - length > top) {
      joined = false;
      return;
    }
    if (!joined) visit(x, y, true);
    joined = true;
    const pieces = turn ? Math.ceil(length / step) : 1;
    for (let piece = 1; piece <= pieces; piece++) {
      const pose = advance(tour.poses[index], turn, (length * piece) / pieces, tour.radius);
      visit(pose[0], pose[1], false);
    }
  });
}

function planBounds() {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  const cover = (x, y) => {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  };
  for (const tour of plan.tours) {
    cover(...tour.poses[0]);
    traceTour(tour, tour.radius / 20, [-Infinity, -Infinity, Infinity, Infinity], cover);
  }
  for (const target of targets) cover(target.x, target.y);
  for (const [x, y] of plan.geofence?.rings[0] ?? []) cover(x, y);
  return box;
}

for (const tour of plan.tours) {
  tour.length = 0;
  tour.begins = tour.segments.map(([, length]) => (tour.length += length) - length);
}
const targets = plan.targets.map(([name, x, y, owner, time, place]) => {
  return { name, x, y, tour: plan.tours[owner], time, place };
});
const makespan = Math.max(...plan.tours.map((tour) => tour.length / tour.speed));
const bounds = planBounds();
