// The street background: the only part of the page that fetches anything.

const TILE = 256;
const DEEPEST = 19;
const KEPT_TILES = 400;
const SETTLE_MS = 150; // tiles are fetched once the map rests, not for each step of a zoom

class Streets {
  // `source` is an address with {z}, {x} and {y} in it.
  constructor(source, onFailure) {
    Object.assign(this, { source, onFailure, tiles: new Map() });
  }

  draw(map) {
    const level = Math.max(0, Math.min(DEEPEST, Math.round(Math.log2(map.scale / TILE))));
    map.pen.globalAlpha = 0.75;
    const wanted = [];
    for (const { address, x, y, side } of this.inView(map, level)) {
      const image = this.tiles.get(address);
      if (!image) wanted.push(address);
      else if (image.complete && image.naturalWidth) map.pen.drawImage(image, x, y, side, side);
    }
    map.pen.globalAlpha = 1;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fetch(wanted, map), SETTLE_MS);
  }

  *inView(map, level) {
    const count = 2 ** level;
    const side = map.scale / count;
    const [left, top] = map.toScreen([0, 0]);
    const lastRow = Math.min(count, (map.height - top) / side);
    for (let row = Math.max(0, Math.floor(-top / side)); row < lastRow; row++) {
      for (let column = Math.floor(-left / side); left + column * side < map.width; column++) {
        const parts = { z: level, x: ((column % count) + count) % count, y: row };
        const address = this.source.replace(/\{([xyz])\}/g, (_, name) => parts[name]);
        yield { address, x: left + column * side, y: top + row * side, side };
      }
    }
  }

  fetch(addresses, map) {
    if (map.background !== this) return;
    for (const src of addresses) {
      const handlers = { onload: () => map.redraw(), onerror: this.onFailure };
      this.tiles.set(src, Object.assign(new Image(), handlers, { src }));
      if (this.tiles.size > KEPT_TILES) this.tiles.delete(this.tiles.keys().next().value);
    }
  }
}
