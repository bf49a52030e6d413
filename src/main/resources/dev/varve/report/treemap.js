'use strict';

/** Divides a box among positive sizes, given largest first, into boxes that are nearly square. */
function squarify(sizes, width, height) {
  const scale = width * height / sizes.reduce((sum, size) => sum + size, 0);
  const areas = sizes.map(size => size * scale);
  const boxes = [];
  let x = 0;
  let y = 0;
  for (let first = 0; first < areas.length;) {
    const upright = width - x >= height - y;
    const side = upright ? height - y : width - x;
    const worst = (sum, last) => Math.max(side * side * areas[first] / (sum * sum), sum * sum / (side * side * areas[last]));
    let sum = areas[first];
    let end = first + 1;
    while (end < areas.length && worst(sum + areas[end], end) <= worst(sum, end - 1)) {
      sum += areas[end++];
    }
    const thickness = sum / side;
    for (let along = 0; first < end; first++) {
      const length = areas[first] / thickness;
      boxes.push(upright ? [x, y + along, thickness, length] : [x + along, y, length, thickness]);
      along += length;
    }
    x += upright ? thickness : 0;
    y += upright ? 0 : thickness;
  }
  return boxes;
}

