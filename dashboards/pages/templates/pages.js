"use strict";
// Every page is complete without this. It adds zooming, a read-out, and a filter for the fleet.
const WIDTH = 1e6, HEIGHT = 1e4, HOUR = 3600, DAY = 24 * HOUR, YEAR = 365.25 * DAY, NEAR = 22 * DAY;
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function add(parent, name, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const figure = (value, decimals) => (+value.toFixed(decimals) + 0).toLocaleString(
  "en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

// The bridge's wall clock, as a Date whose UTC fields show it.
function clockOf(timeZone) {
  const n = "numeric", fields = { year: n, month: n, day: n, hour: n, minute: n, hourCycle: "h23" };
  const format = new Intl.DateTimeFormat("en-US", { timeZone, ...fields });
  return instant => {
    const p = Object.fromEntries(format.formatToParts(instant * 1e3).map(e => [e.type, +e.value]));
    return new Date(Date.UTC(p.year, p.month - 1, p.day, p.hour, p.minute));
  };
}

function timeTicks(start, end, clock, most) {
  const rough = (end - start) / most, first = clock(start), ticks = [];
  const months = rough > 14 * DAY &&
    ([1, 2, 3, 6, 12, 24, 60, 120, 240].find(n => n * YEAR / 12 >= rough) || 600);
  const hours = [1, 3, 6, 12, 24, 48, 96, 168, 336].find(n => n * HOUR >= rough);
  const year = first.getUTCFullYear(), month = first.getUTCMonth();
  for (let n = 0; n < 40; n++) {
    const count = months && (Math.floor((12 * year + month) / months) + n) * months;
    const wall = new Date(months ? Date.UTC(Math.floor(count / 12), count % 12)
      : Date.UTC(year, month, first.getUTCDate(), n * hours));
    let instant = wall / 1e3;
    for (const _ of [0, 1]) instant += (wall - clock(instant)) / 1e3;
    if (instant > end) break;
    const [, day, name, number, time] = wall.toUTCString().split(" ");
    const label = months >= 12 ? number : months ? `${name} ${number}`
      : wall.getUTCHours() ? time.slice(0, 5) : `${name} ${day}`;
    if (instant >= start) ticks.push([instant, label]);
  }
  return ticks;
}

// A path's straight pieces, each [x0, y0, x1, y1] from left to right.
const piecesOf = path => path.getAttribute("d").split("M").slice(1).flatMap(run => {
  const numbers = run.match(/-?\d+/g).map(Number), pieces = [];
  for (let i = 2, [x, y] = numbers; i < numbers.length; x += numbers[i], y += numbers[i + 1], i += 2) {
    const next = [x + numbers[i], y + numbers[i + 1]];
    pieces.push(numbers[i] < 0 ? [...next, x, y] : [x, y, ...next]);
  }
  return pieces;
});

const levelsWithin = (pieces, left, right) => pieces
  .filter(([x0, , x1]) => x1 >= left && x0 <= right)
  .flatMap(([x0, y0, x1, y1]) => x0 === x1 ? [y0, y1]
    : [Math.max(x0, left), Math.min(x1, right)].map(x => y0 + (y1 - y0) * (x - x0) / (x1 - x0)));

function makeZoomable(plot) {
  const [start, end, low, high, now] = plot.dataset.extent.split(" ").map(Number);
  const [axes, data] = plot.children, original = [...axes.childNodes], { unit, zone } = plot.dataset;
  const toX = t => WIDTH * (t - start) / (end - start), toValue = y => high - (high - low) * y / HEIGHT;
  const output = add(plot, "output"), chosen = add(plot, "div", { class: "chosen", hidden: "" });
  const bar = add(plot.parentNode, "div", { class: "zoom" });
  plot.after(bar);
  let from = start, to = end, pressedAt = null, paths, clock;
  const load = () => {
    paths ??= all("path", data).map(path => ({ path, pieces: piecesOf(path) }));
    clock ??= clockOf(zone);
  };

  function show(first, last, button) {
    load();
    const shortest = Math.min(Math.max(6 * HOUR, (end - start) / 2000), end - start);
    from = Math.max(Math.min(first, last - shortest), start);
    to = Math.min(Math.max(last, from + shortest), end);
    for (const each of all("button", bar)) each.setAttribute("aria-pressed", each === button);
    plot.classList.toggle("near", to - from < NEAR);
    if (from === start && to === end) {
      data.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
      return axes.replaceChildren(...original);
    }
    const levels = paths.filter(({ path }) => !path.matches(".aside"))
      .flatMap(({ pieces }) => levelsWithin(pieces, toX(from), toX(to)));
    // Greyed readings that run off the scale set it only where there is nothing else.
    const onScale = levels.filter(y => y >= 0 && y <= HEIGHT), seen = onScale.length ? onScale : levels;
    let [top, bottom] = seen.length ? [Math.min(...seen), Math.max(...seen)] : [0, HEIGHT];
    const margin = Math.max(0.07 * (bottom - top), HEIGHT / 200);
    top -= margin, bottom += margin;
    data.setAttribute("viewBox", `${toX(from)} ${top} ${toX(to) - toX(from)} ${bottom - top}`);
    drawAxes(toValue(bottom), toValue(top));
  }

  function drawAxes(least, most) {
    axes.replaceChildren(original[0], ...original.filter(node => node.matches(".base")));
    const rough = (most - least) / 6, power = 10 ** Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].map(m => m * power).find(size => size >= rough);
    const decimals = Math.max(-Math.floor(Math.log10(step) + 1e-9), 0);
    for (let n = Math.ceil(least / step); n * step <= most; n++) {
      const y = `${100 * (most - n * step) / (most - least)}%`;
      add(axes, "line", { x2: "100%", y1: y, y2: y });
      add(axes, "text", { x: -6, y, dy: 4, class: "end" }, figure(n * step, decimals));
    }
    const upright = (instant, kind, label, y, dy) => {
      const share = (instant - from) / (to - from), x = `${100 * share}%`;
      add(axes, "line", { x1: x, x2: x, y2: "100%", class: kind });
      if (share < 0.985) add(axes, "text", { x, y, dy, class: "middle" }, label);
    };
    const ticks = timeTicks(from, to, clock, Math.max(plot.clientWidth / 75, 3));
    for (const [instant, label] of ticks) upright(instant, "", label, "100%", 15);
    if (now > from && now < to - (to - from) / 50) upright(now, "event", "now", 0, -4);
  }

  function readOut(instant) {
    load();
    const lines = [clock(instant).toISOString().slice(0, to - from > YEAR ? 10 : 16).replace("T", " ")];
    for (const { path, pieces } of paths.filter(({ path }) => path.dataset.label)) {
      if (path.matches(".plot:not(.near) .close")) continue;
      const x = toX(instant), away = piece => Math.abs(piece[0] - x);
      let levels = levelsWithin(pieces, x, x);
      if (path.matches(".dots")) {
        const nearest = pieces.reduce((best, piece) => away(piece) < away(best) ? piece : best);
        levels = away(nearest) < (toX(to) - toX(from)) / 60 ? [nearest[1]] : [];
      }
      if (!levels.length) continue;
      const ends = [Math.max(...levels), Math.min(...levels)];
      const shown = new Set(ends.map(y => figure(toValue(y), +plot.dataset.decimals)));
      lines.push(`${path.dataset.label}: ${[...shown].join(" to ")} ${unit}`);
    }
    output.textContent = lines.join("\n");
  }

  const last = Math.min(now, end), forecasts = end - now > (end - start) / 50;
  const ranges = [["All", start, end]], small = plot.closest(".small");
  // Just short of the whole, so that the scale follows the readings and not their limits.
  if (data.querySelector(".limit.aside")) ranges.push(["Fit readings", start, end - 1]);
  plot.classList.toggle("near", end - start < NEAR);
  if (forecasts && now > start) ranges.push(["To date", start, now]);
  for (const [name, length] of [["Year", YEAR], ["90 days", 90 * DAY], ["Week", 7 * DAY]]) {
    const fits = length > (small ? 7 * DAY : (end - start) / 2000) && last - start > 1.05 * length;
    if (fits) ranges.push([name, last - length, last + length / 100]);
  }
  for (const [name, ...range] of ranges) {
    const button = add(bar, "button", { type: "button", "aria-pressed": name === "All" }, name);
    button.onclick = () => show(...range, button);
  }
  if (!small) add(bar, "span", {}, "or drag across to zoom");

  const shareAt = event => {
    const box = plot.getBoundingClientRect();
    return Math.min(Math.max((event.clientX - box.left) / box.width, 0), 1);
  };
  const instantAt = share => from + share * (to - from);
  const clear = () => { pressedAt = null; chosen.hidden = true; output.textContent = ""; };
  plot.onpointerdown = event => {
    if (event.button) return;
    pressedAt = shareAt(event);
    plot.setPointerCapture(event.pointerId);
  };
  plot.onpointermove = event => {
    const share = shareAt(event), other = pressedAt ?? share;
    chosen.hidden = false;
    chosen.style.left = `${100 * Math.min(share, other)}%`;
    chosen.style.width = `${100 * Math.abs(share - other)}%`;
    output.style.inset = share > 0.5 ? "0 auto auto 0" : "";
    readOut(instantAt(share));
  };
  plot.onpointerup = event => {
    const share = shareAt(event), other = pressedAt ?? share;
    clear();
    if (Math.abs(share - other) < 0.015) return readOut(instantAt(share));
    show(instantAt(Math.min(share, other)), instantAt(Math.max(share, other)));
  };
  plot.onpointercancel = clear;
  plot.onpointerleave = event => event.pointerType === "mouse" && clear();
  plot.ondblclick = () => bar.firstChild.click();
}

all(".plot[data-extent]").forEach(makeZoomable);

function reveal() {
  const target = document.getElementById(location.hash.slice(1));
  for (let d = target?.closest("details"); d; d = d.parentNode.closest("details")) d.open = true;
  target?.scrollIntoView();
}
addEventListener("hashchange", reveal);
reveal();

// On paper nothing can be unfolded, so the tables are; further charts only if the reader has.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = all("details:not([open])").filter(each => !each.querySelector(".plot") && !each.closest("#design"));
  for (const each of unfolded) each.open = true;
});
addEventListener("afterprint", () => unfolded.forEach(each => { each.open = false; }));

// What was OK when a copy was made is unknown once the copy is out of date.
function withdrawGreen() {
  const verdict = document.querySelector(".verdict.ok");
  if (verdict) {
    verdict.dataset.status = "unknown";
    verdict.querySelector("h2").lastChild.textContent = "Cannot be confirmed";
    verdict.querySelector(".why").prepend("This copy is too old to tell. When it was made: ");
    document.title = document.title.replace("no monitored limit is reached", "cannot be confirmed");
  }
  for (const badge of all(".badge.ok")) if (!badge.closest(".legend")) badge.lastChild.textContent = "Was OK";
  for (const each of all(".ok")) if (!each.closest(".legend")) each.classList.replace("ok", "unknown");
  for (const use of all('use[href="#is-ok"]')) if (!use.closest(".legend")) use.setAttribute("href", "#is-unknown");
}

for (const notice of all("[data-expires]")) {
  const look = () => {
    if (!notice.hidden || Date.now() / 1e3 < +notice.dataset.expires) return;
    notice.hidden = false;
    withdrawGreen();
  };
  look();
  setInterval(look, 6e4);
}

if (document.querySelector(".fleet")) {
  const search = document.querySelector(".fleet input");
  setInterval(() => search?.value || location.reload(), 6e4);
  if (search) {
    search.hidden = false;
    search.oninput = () => all(".fleet tbody tr").forEach(row => {
      row.hidden = !row.textContent.toLowerCase().includes(search.value.trim().toLowerCase());
    });
  }
}
