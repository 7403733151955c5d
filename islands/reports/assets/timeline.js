// A lane for each vehicle: a bar of its day, and below it a line for each stop with its window.
// The chosen lane opens to name its stops.

const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 240, 360, 720, 1440].map((minutes) => 60 * minutes);
const WIDTH = 1000; // of a lane, in its own units

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// `boxes` holds, by class, lists of [left, right, top, height]. A path for each class keeps the
// page small.
function drawing(className, lines, boxes) {
  const part = (tag, attributes) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const pair of Object.entries(attributes)) element.setAttribute(...pair);
    return element;
  };
  const viewBox = `0 0 ${WIDTH} ${lines}`;
  const svg = part("svg", { class: className, viewBox, preserveAspectRatio: "none" });
  for (const [kind, list] of Object.entries(boxes)) {
    const outlines = list.map(([left, right, top, height]) => `M${left} ${top}H${right}v${height}H${left}z`);
    svg.append(part("path", { class: kind, d: outlines.join("") }));
  }
  return svg;
}

class Timeline {
  constructor(holder, plan, onChoice) {
    Object.assign(this, { holder, plan, onChoice, open: null });
    const starts = plan.routes.map(({ times }) => times[0][0]);
    const ends = plan.routes.map(({ times }) => times.at(-1)[2]);
    const [first, last] = [Math.min(...starts), Math.max(...ends)];
    const margin = 0.04 * (last - first) || 1;
    [this.from, this.to] = [first - margin, last + margin];
    this.lanes = plan.routes.map((route, index) => this.lane(route, index));
    holder.append(...this.lanes);
  }

  across(time) {
    const share = (time - this.from) / (this.to - this.from);
    return +(WIDTH * Math.max(0, Math.min(1, share))).toFixed(2);
  }

  // Also sets the grid lines, which are each lane's background.
  drawAxis(axis) {
    const rough = (this.to - this.from) / Math.max(2, axis.clientWidth / 70);
    const decade = 10 ** Math.floor(Math.log10(rough));
    const plain = [1, 2, 5, 10].map((factor) => factor * decade);
    const steps = this.plan.clock ? CLOCK_STEPS : plain;
    const step = steps.find((step) => step >= rough) ?? 86400 * Math.ceil(rough / 86400);
    const ticks = [];
    for (let k = Math.max(0, Math.ceil(this.from / step)); k * step < this.to; k++) ticks.push(k * step);
    const percent = (tick) => `${(100 * this.across(tick)) / WIDTH}%`;
    axis.replaceChildren(
      ...ticks.map((tick) => make("span", { style: `left:${percent(tick)}` }, this.tickText(tick))),
    );
    const lines = ticks.map((tick) => `linear-gradient(#dde1e6 0 0) ${percent(tick)}/1px no-repeat`);
    this.holder.style.setProperty("--grid", lines.join());
  }

  tickText(value) {
    const { clock, timed, unit } = this.plan;
    if (!clock) return `${+value.toPrecision(8)} ${timed ? "" : unit}`;
    const days = Math.floor(value / 86400);
    return new Date(1000 * value).toISOString().slice(11, 16) + (days ? ` +${days}d` : "");
  }

  boxes({ times, windows }, top, height) {
    const boxes = { window: [], driving: [], waiting: [], service: [] };
    times.forEach(([arrival, start, departure], k) => {
      const add = (kind, from, to) => boxes[kind].push([this.across(from), this.across(to), top(k), height]);
      if (k) add("driving", times[k - 1][2], arrival);
      if (start > arrival) add("waiting", arrival, start);
      add("service", start, departure);
      const [opens, closes] = windows[k] ?? [0, null];
      if (height < 1 && (opens || closes !== null)) {
        boxes.window.push([this.across(opens), this.across(closes ?? Infinity), k + 0.06, 0.88]);
      }
    });
    return boxes;
  }

  lane(route, index) {
    const swatch = make("i", { className: "swatch", style: `background:${route.colour}` });
    const title = make("button", { className: "title" }, swatch, route.title);
    const bar = drawing("bar", 1, this.boxes(route, () => 0, 1));
    const lines = drawing("lines", route.nodes.length, this.boxes(route, (k) => k + 0.25, 0.5));
    const lane = make("div", { className: "lane" }, title, bar, make("ol"), lines);
    lane.classList.toggle("windowed", route.windows.length > 0);
    lane.style.setProperty("--lines", route.nodes.length);
    title.onclick = () => this.onChoice({ route: this.open === lane ? null : index, node: null });
    for (const svg of [bar, lines]) {
      svg.onclick = (event) => {
        const { left, top, width, height } = svg.getBoundingClientRect();
        const byLine = svg === lines && this.open === lane;
        const k = byLine
          ? Math.floor((route.nodes.length * (event.clientY - top)) / height)
          : this.visitAt(route, this.from + ((this.to - this.from) * (event.clientX - left)) / width);
        this.onChoice({ route: index, node: route.nodes[k] ?? null });
      };
    }
    return lane;
  }

  // The visit whose waiting and service lie nearest to a time.
  visitAt({ times }, time) {
    const gaps = times.map(([arrival, , departure]) => Math.max(arrival - time, time - departure));
    return gaps.reduce((best, gap, k) => (gap < gaps[best] ? k : best), 0);
  }

  show({ route, node }) {
    const lane = this.lanes[route] ?? null;
    if (lane !== this.open) {
      this.open?.classList.remove("chosen");
      this.open?.querySelector("ol").replaceChildren();
      this.open = lane;
      lane?.classList.add("chosen");
      lane?.querySelector("ol").append(...this.names(route));
      if (lane) this.holder.scrollTop = lane.offsetTop - this.holder.firstChild.offsetHeight;
    }
    lane?.querySelector("li.chosen")?.classList.remove("chosen");
    const name = lane?.querySelector("ol").children[this.plan.routes[route].nodes.indexOf(node)];
    name?.classList.add("chosen");
    if (name) scrollWithin(this.holder, name);
  }

  names(route) {
    return this.plan.routes[route].nodes.map((node) =>
      make("li", { onclick: () => this.onChoice({ route, node }) }, this.plan.names[node]),
    );
  }
}

// Unlike scrollIntoView, it leaves the page itself where it is.
function scrollWithin(holder, element) {
  const [outer, inner] = [holder, element].map((each) => each.getBoundingClientRect());
  if (inner.top < outer.top + 24 || inner.bottom > outer.bottom) {
    holder.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
}
