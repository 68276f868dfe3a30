"use strict";

const byId = (id) => document.getElementById(id);
const page = JSON.parse(byId("data").textContent);
const frameCount = page.query.tracks[0].length;
// STAR's ranking matches frame by frame. The motion ranking grades a whole clip, of any length.
const isGraded = page.anchors.length === 0;
const bestScore = page.anchors.filter((anchor) => anchor !== null).length;

// Okabe and Ito's colours. Objects are also numbered, so colour is never the only cue.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b87f00", "#3d9bd1", "#000000"];
const colour = (object) => COLOURS[object % COLOURS.length];

// Children that are strings become text nodes, so names from the data are never read as markup.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function objectList(describe) {
  return page.names.map((name, object) =>
    html("li", {}, html("b", { style: `background: ${colour(object)}` }, `${object + 1}`), describe(name, object)));
}

// The line lifts wherever the object is absent.
const trail = (boxes) =>
  boxes.map((box, at) => (box ? `${boxes[at - 1] ? "L" : "M"}${box[0]} ${box[1]}` : "")).join("");
const outline = ([x, y, width, height]) => `M${x - width / 2} ${y - height / 2}h${width}v${height}h${-width}z`;

function drawObject(track, object, frame, unit) {
  const stroke = colour(object);
  const parts = [
    svg("path", { class: "trail whole", stroke, d: trail(track) }),
    svg("path", { class: "trail", stroke, d: trail(track.slice(0, frame + 1)) }),
  ];
  if (!track[frame]) return parts;
  const [x, y, , height] = track[frame];
  const radius = unit * (height ? 0.15 : 0.35);
  const above = Math.max(unit, y - height / 2 - 0.55 * unit);
  return parts.concat(
    svg("path", { class: "box", stroke, fill: stroke, d: outline(track[frame]) }),
    svg("circle", { cx: x, cy: y, r: radius, fill: stroke }),
    svg("text", { x, y: above, fill: stroke, "font-size": unit }, `${object + 1}`));
}

function drawEdges(scene, frame) {
  const from = scene.tracks[page.anchors[frame]]?.[frame];
  const asked = scene.tracks.filter((_, object) => page.query.tracks[object][frame]);
  const targets = from ? asked.map((track) => track[frame]).filter(Boolean) : [];
  return svg("path", { class: "edge", d: targets.map(([x, y]) => `M${from[0]} ${from[1]}L${x} ${y}`).join("") });
}

// A figure, and the function that shows one frame in it.
function player(scene, name, matched) {
  const { width, height } = scene.size;
  const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": name });
  const caption = html("figcaption", {}, name);
  const figure = html("figure", {}, caption, picture);
  const show = (queryFrame) => {
    // A clip of another length plays faster or slower, so that it ends with the query.
    const frame = Math.round((queryFrame * (scene.tracks[0].length - 1)) / Math.max(1, frameCount - 1));
    const verdict = matched && (matched[frame] ? " · matches" : " · does not match");
    caption.textContent = `${name} · frame ${scene.numbers[frame] ?? frame}${verdict ?? ""}`;
    figure.classList.toggle("matched", Boolean(matched?.[frame]));
    picture.replaceChildren(
      svg("path", { class: "other", d: (scene.others[frame] ?? []).map(outline).join("") }),
      ...(!matched || matched[frame] ? [drawEdges(scene, frame)] : []),
      ...scene.tracks.flatMap((track, object) => drawObject(track, object, frame, width / 32)));
    // Numbers go on top, where no other object's box hides them.
    picture.append(...picture.querySelectorAll("text"));
  };
  return [figure, show];
}

// A cell for each frame, dark where it matches, over a mark for the frame on show.
function strip(matched) {
  const width = frameCount > 100 ? 1 : 0.92;
  const cells = matched.map((is, x) => svg("rect", { class: is ? "matched" : "", x, width, height: 0.65 }));
  const cursor = svg("rect", { class: "cursor", y: 0.75, width: Math.max(width, frameCount / 200), height: 0.25 });
  const element = svg("svg", { class: "strip", viewBox: `0 0 ${frameCount} 1`, preserveAspectRatio: "none" }, ...cells, cursor);
  element.addEventListener("click", ({ clientX }) => {
    const { left, width } = element.getBoundingClientRect();
    stopAt(Math.min(frameCount - 1, Math.floor(((clientX - left) / width) * frameCount)));
  });
  return [element, (frame) => cursor.setAttribute("x", frame)];
}

function hitCard(hit, index) {
  const numbers = new Set(hit.frames);
  const matched = hit.scene.numbers.map((number) => numbers.has(number));
  const ofHit = isGraded ? [player(hit.scene, "Hit")] : [player(hit.scene, "Hit", matched), strip(matched)];
  const parts = [player(page.query, "Query"), ...ofHit];
  const score = isGraded ? hit.score.toFixed(3) : `${hit.score} of ${bestScore}`;
  const [query, found, ...cells] = parts.map(([element]) => element);
  const describe = (_, object) => (hit.objects[object] === null ? "unassigned" : `id ${hit.objects[object]}`);
  const card = html("article", {},
    html("h2", {}, `${index + 1}. ${hit.video}, frames ${hit.start}–${hit.end}`,
      html("span", {}, `score ${score}`)),
    html("ul", { class: "objects" }, ...objectList(describe)),
    html("div", { class: "pair" }, query, found),
    ...cells);
  return [card, (frame) => parts.forEach(([, show]) => show(frame))];
}

function queryCard() {
  const [figure, show] = player(page.query, "Query");
  return [html("article", {}, html("div", { class: "pair" }, figure)), show];
}

function summary() {
  if (!page.found) return "No clip matches.";
  const count = page.hits.length < page.found ? `The first ${page.hits.length} of ${page.found}` : page.found;
  const guide = isGraded
    ? "A score of 1 is the query's very motion. A longer or shorter hit plays in the time of the query."
    : "Dark cells under a hit are the frames that match; lines join the objects that are compared.";
  return `${count} ${page.found > 1 ? "hits" : "hit"}, best first. ${guide}`;
}

const cards = new Map(page.hits.length ? page.hits.map(hitCard) : [queryCard()]);
const inView = new Set();
let current = 0;
let timer = null;

function showFrame(frame) {
  current = frame;
  byId("position").value = frame;
  byId("counter").value = `${frame + 1} / ${frameCount}`;
  inView.forEach((card) => cards.get(card)(frame));
}

function setPlaying(playing) {
  clearInterval(timer);
  timer = playing ? setInterval(() => showFrame((current + 1) % frameCount), 1000 / byId("rate").value) : null;
  byId("play").textContent = playing ? "Pause" : "Play";
}

function stopAt(frame) {
  setPlaying(false);
  showFrame(frame);
}

// Only the cards on screen are animated, so a long page stays smooth.
const watcher = new IntersectionObserver((changes) => {
  changes.forEach(({ target, isIntersecting }) => (isIntersecting ? inView.add(target) : inView.delete(target)));
  showFrame(current);
});

document.title = byId("title").textContent = page.title;
byId("synthetic").hidden = !page.synthetic;
byId("settings").textContent = page.settings;
byId("summary").textContent = summary();
byId("legend").append(...objectList((name, object) => `${name} (${page.labels[object].join(", ") || "any"})`));
byId("hits").append(...cards.keys());
byId("position").max = frameCount - 1;
byId("position").addEventListener("input", ({ target }) => stopAt(Number(target.value)));
byId("play").addEventListener("click", () => setPlaying(timer === null));
byId("rate").addEventListener("change", () => setPlaying(timer !== null));
for (const [card, show] of cards) {
  show(0);
  watcher.observe(card);
}
showFrame(0);
setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
