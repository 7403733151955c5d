// Moving the map by mouse, fingers and keys.

const SLIP = 5; // pixels that a pointer may move in a click
const ARROWS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const ZOOM_KEYS = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 };

function followGestures(map, onClick) {
  const { canvas } = map;
  const pointers = new Map();
  let moved = 0;

  // The middle of the pointers that are down, and how far apart they are.
  function grip() {
    const [a, b = a] = pointers.values();
    return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, Math.hypot(a[0] - b[0], a[1] - b[1])];
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    moved = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const [fromX, fromY, fromSpread] = grip();
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    const [x, y, spread] = grip();
    moved += Math.hypot(x - fromX, y - fromY);
    map.pan(x - fromX, y - fromY);
    if (spread && fromSpread) map.zoom(spread / fromSpread, [x, y]);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && moved < SLIP) onClick([event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      map.zoom(2 ** (-pixels / 300), [event.offsetX, event.offsetY]);
    },
    { passive: false },
  );
  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) map.pan(...ARROWS[event.key]);
    else if (event.key in ZOOM_KEYS) map.zoom(ZOOM_KEYS[event.key]);
    else return;
    event.preventDefault();
  });
}
