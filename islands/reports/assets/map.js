// The map, on a canvas: thousands of SVG elements would be slow to pan.

const INK = "#1c2430";
const FADED = "#c3c9d1";
const ALERT = "#c62828";
const NUMBERED_STOPS = 150; // with more in view, stops are plain dots
const NAMED_STOPS = 45;
const MARGIN = [56, 42]; // pixels that keep stops from under the buttons
const REACH = 16; // pixels within which a click hits

// Places on the globe go to Web Mercator, in which the world is 1 wide and high.
function project(globe, [x, y]) {
  if (!globe) return [x, -y];
  const north = (Math.max(-85, Math.min(85, y)) * Math.PI) / 180;
  return [(x + 180) / 360, 0.5 - Math.asinh(Math.tan(north)) / (2 * Math.PI)];
}

function distanceToLeg([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - ax - along * dx, y - ay - along * dy);
}

// The plan's places, lines and stops, projected once for all views.
class Scene {
  constructor(plan) {
    this.plan = plan;
    this.places = plan.places.map((place) => project(plan.globe, place));
    this.lines = plan.routes.map((route) =>
      route.streets
        ? route.streets.map((place) => project(true, place))
        : route.nodes.map((node) => this.places[node]),
    );
    this.stops = plan.routes.flatMap((route, index) =>
      route.nodes
        .slice(route.firstStop, route.firstStop + route.stopCount)
        .map((node, k) => ({ node, route: index, order: k + 1 })),
    );
  }

  // On the globe a leg may leave by one side and come in by the other.
  *legs(route) {
    const line = this.lines[route];
    for (let k = 1; k < line.length; k++) {
      const [from, to] = [line[k - 1], line[k]];
      const turn = this.plan.globe ? Math.round(to[0] - from[0]) : 0;
      yield [from, turn ? [to[0] - turn, to[1]] : to];
      if (turn) yield [[from[0] + turn, from[1]], to];
    }
  }
}

class MapView {
  constructor(canvas, scene) {
    Object.assign(this, { canvas, scene, plan: scene.plan, pen: canvas.getContext("2d") });
    Object.assign(this, { centre: [0, 0], scale: 1, route: null, node: null, background: null });
  }

  resize(width, height, density) {
    Object.assign(this, { width, height, density });
    this.canvas.width = width * density;
    this.canvas.height = height * density;
  }

  toScreen([x, y]) {
    const { centre, scale } = this;
    return [(x - centre[0]) * scale + this.width / 2, (y - centre[1]) * scale + this.height / 2];
  }

  inView([x, y], margin = 0) {
    return x > margin && x < this.width - margin && y > margin && y < this.height - margin;
  }

  // Shows the chosen route, or else everything.
  fit() {
    const points = this.route === null ? this.scene.places : this.scene.lines[this.route];
    const [low, high] = [Math.min, Math.max].map((pick) =>
      points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]),
    );
    const least = this.plan.globe ? 2e-5 : 1e-3;
    const [across, down] = [0, 1].map((axis) => Math.max(high[axis] - low[axis], least));
    this.centre = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
    this.scale = Math.min((this.width - 2 * MARGIN[0]) / across, (this.height - 2 * MARGIN[1]) / down);
    this.fitted = true;
    this.redraw();
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] - down / this.scale];
    this.fitted = false;
    this.redraw();
  }

  // The place under the point stays where it is.
  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const [right, down] = [x - this.width / 2, y - this.height / 2];
    this.pan(-right, -down);
    this.scale = Math.max(100, Math.min(2 ** 29, this.scale * factor));
    this.pan(right, down);
  }

  reveal(node) {
    const place = this.scene.places[node];
    if (!this.inView(this.toScreen(place), 20)) this.centre = place;
    this.fitted = false;
    this.redraw();
  }

  // The stop or else the route at a point. Stops that share a place take turns.
  hit(point) {
    const { scene } = this;
    const reach = ({ node }) => {
      const [x, y] = this.toScreen(scene.places[node]);
      return Math.hypot(x - point[0], y - point[1]);
    };
    const stops = [...scene.stops, ...this.plan.leftOut.map((node) => ({ node, route: null }))];
    const nearest = stops.reduce((least, stop) => Math.min(least, reach(stop)), REACH);
    const there = stops.filter((stop) => reach(stop) <= nearest);
    const next = there.findIndex((stop) => stop.node === this.node) + 1;
    if (there.length) return there[next % there.length];
    let found = { route: null, node: null, gap: REACH / 2 };
    for (const route of scene.lines.keys()) {
      for (const [from, to] of scene.legs(route)) {
        const gap = distanceToLeg(point, this.toScreen(from), this.toScreen(to));
        if (gap < found.gap) found = { route, node: null, gap };
      }
    }
    return found;
  }

  // However many changes there are, it draws once a frame.
  redraw() {
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { pen, plan, scene } = this;
    cancelAnimationFrame(this.frame);
    this.frame = null;
    pen.setTransform(this.density, 0, 0, this.density, 0, 0);
    pen.clearRect(0, 0, this.width, this.height);
    this.background?.draw(this);
    const at = (node) => this.toScreen(scene.places[node]);
    const stops = scene.stops.filter((stop) => this.inView(at(stop.node), -12));
    const isLit = (route) => this.route === null || route === this.route;
    const lit = stops.filter((stop) => isLit(stop.route));
    const crowded = lit.length > NUMBERED_STOPS;
    for (const route of plan.routes.keys()) if (!isLit(route)) this.drawLine(route, FADED, 1);
    for (const stop of stops) if (!isLit(stop.route)) this.drawDot(at(stop.node), FADED, 2.5);
    for (const [route, { colour }] of plan.routes.entries()) {
      if (isLit(route)) this.drawLine(route, colour, crowded ? 1 : 2.5);
    }
    for (const { node, route, order } of lit) {
      const { colour } = plan.routes[route];
      if (crowded) this.drawDot(at(node), colour, lit.length > 1500 ? 1.5 : 2.5);
      else this.drawBadge(at(node), colour, order);
    }
    for (const node of plan.leftOut) this.drawBadge(at(node), ALERT, "×", crowded ? 5 : 8);
    for (const node of plan.depots) this.drawDot(at(node), INK, 7);
    const named = [...plan.depots, ...plan.leftOut, ...lit.map((stop) => stop.node)];
    this.drawNames(named.length <= NAMED_STOPS ? named : plan.depots, at);
    if (this.node !== null) this.drawChosen(at(this.node));
  }

  // In a crowd the legs to and from the depot are pale, or they would hide everything else.
  drawLine(route, colour, width) {
    const { pen } = this;
    const { firstStop, stopCount, streets, nodes } = this.plan.routes[route];
    const legs = [...this.scene.legs(route)];
    const pale = width === 1 && !streets && this.plan.depots.length;
    const outer = legs.splice(0, pale ? firstStop : 0);
    if (pale && firstStop + stopCount < nodes.length) outer.push(...legs.splice(-1));
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: width > 1 ? "round" : "butt" });
    for (const [part, alpha] of [[outer, 0.15], [legs, 1]]) {
      pen.globalAlpha = alpha;
      pen.beginPath();
      for (const [from, to] of part) {
        pen.moveTo(...this.toScreen(from));
        pen.lineTo(...this.toScreen(to));
      }
      pen.stroke();
    }
  }

  drawDot([x, y], colour, radius) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  }

  drawBadge([x, y], colour, text, radius = text > 99 ? 11 : 9) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1.5 });
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
    const font = "bold 10px system-ui, sans-serif";
    Object.assign(pen, { fillStyle: "#fff", font, textAlign: "center", textBaseline: "middle" });
    pen.fillText(text, x, y + 0.5);
  }

  // A name goes right or left of its stop, where it covers no stop and no other name.
  drawNames(nodes, at) {
    const taken = nodes.map(at).map(([x, y]) => [x - 9, x + 9, y]);
    for (const node of nodes.filter((node) => node !== this.node)) {
      const [x, y] = at(node);
      const [text, width] = this.measured(node, "");
      const left = [x + 12, x - 12 - width].find(
        (left) =>
          left > 0 &&
          left + width < this.width &&
          !taken.some(([from, to, level]) => from < left + width && left < to && Math.abs(level - y) < 14),
      );
      if (left === undefined) continue;
      taken.push([left, left + width, y]);
      this.drawText(text, left, y);
    }
  }

  drawChosen([x, y]) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: INK, lineWidth: 3 });
    pen.beginPath();
    pen.arc(x, y, 13, 0, 2 * Math.PI);
    pen.stroke();
    const [text, width] = this.measured(this.node, "bold");
    const left = Math.max(4, Math.min(x - width / 2, this.width - width - 4));
    pen.fillStyle = "#fff3c4";
    pen.fillRect(left - 3, y - 35, width + 6, 18);
    this.drawText(text, left, y - 26);
  }

  measured(node, weight) {
    const name = this.plan.names[node];
    const text = name.length > 30 ? `${name.slice(0, 29)}…` : name;
    this.pen.font = `${weight} 12px system-ui, sans-serif`;
    return [text, this.pen.measureText(text).width];
  }

  drawText(text, x, y) {
    const { pen } = this;
    Object.assign(pen, { textAlign: "left", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 3 });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}
