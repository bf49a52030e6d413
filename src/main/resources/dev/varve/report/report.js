// Names are only ever assigned to textContent and title.
const byId = id => document.getElementById(id);
const data = JSON.parse(byId('data').textContent);
const LEVEL_COLOURS = ['#1f5f8b', '#3d93c4', '#8cc5e3', '#2f9e78', '#b7a6d9', '#e5a63b', '#69737d'];
const RANKED = 15;
let opened = data.places[0];

function add(parent, tag, text = '') {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function size(bytes) {
  let unit = 0;
  for (; bytes >= 1023.95; unit++) {
    bytes /= 1024;
  }
  return unit === 0 ? bytes + ' B' : bytes.toFixed(1) + ' ' + ' KMGTPE'[unit] + 'iB';
}

function linkPlaces() {
  for (const place of data.places) {
    place.children = [];
    place.above = data.places[place.parent];
    place.path = place.above ? (place.above.above ? place.above.path : '') + '/' + place.name : '/';
    place.above?.children.push(place);
  }
}

function showTotals() {
  document.title = byId('title').textContent = 'Varve volume ' + data.title;
  byId('subtitle').textContent = data.time.slice(0, 16).replace('T', ' ') + ' UTC. '
      + (data.exact ? 'Every file was counted.' : 'Attributed and reclaimable space are estimated from samples.');
  const totals = {
    'Logical size': size(data.logical),
    'Stored size': size(data.stored),
    'Reduction': (data.logical / data.stored).toFixed(1) + ' : 1',
    'Files': data.files.toLocaleString('en'),
  };
  if ('former' in data) {
    totals['Kept only by former versions'] = size(data.former);
  }
  for (const [label, value] of Object.entries(totals)) {
    const pair = add(byId('totals'), 'div');
    add(pair, 'dt', label);
    add(pair, 'dd', value);
  }
}

function showSavings() {
  const levels = [...Object.entries(data.saved), ['Stored', data.stored]];
  const whole = levels.reduce((sum, [, bytes]) => sum + bytes, 0);
  levels.forEach(([label, bytes], index) => {
    const part = add(byId('bar'), 'div');
    const item = add(byId('levels'), 'li');
    part.style.width = 100 * bytes / whole + '%';
    part.style.background = add(item, 'i').style.background = LEVEL_COLOURS[index];
    part.title = add(item, 'span', label + ' ' + size(bytes)).textContent;
  });
}

/** A folder's children, and one more tile for all in it that the report does not tell apart. */
function tilesOf(folder) {
  const rest = folder.attributed - folder.children.reduce((sum, child) => sum + child.attributed, 0);
  // Each figure was rounded, so a byte for each child is no remainder.
  const others = rest > folder.children.length ? [{name: '(other entries)', attributed: rest, children: []}] : [];
  return [...folder.children, ...others].filter(tile => tile.attributed > 0).sort((a, b) => b.attributed - a.attributed);
}

function drawTile(place, [x, y, width, height]) {
  const tile = add(byId('map'), place.children.length > 0 ? 'button' : 'div');
  const freed = place.path ? Math.min(1, place.frees / place.attributed) : 0;
  tile.className = 'tile';
  Object.assign(tile.style, {
    left: x + 'px', top: y + 'px', width: width + 'px', height: height + 'px',
    background: place.path ? `hsl(204 55% ${86 - 58 * freed}%)` : '#d9dde1',
    color: freed > 0.7 ? '#fff' : '#0c141b',
  });
  const lines = [place.name + (place.folder ? '/' : ''), size(place.attributed)];
  if (place.path) {
    lines.push('frees ' + size(place.frees));
  }
  tile.title = [place.path ?? place.name, ...lines.slice(1)].join('\n');
  lines.slice(0, width < 36 ? 0 : Math.floor(height / 20)).forEach(line => add(tile, 'span', line));
  if (place.children.length > 0) {
    tile.onclick = () => openFolder(place);
  }
}

function openFolder(folder) {
  opened = folder;
  byId('trail').replaceChildren();
  for (let place = folder; place; place = place.above) {
    const step = add(byId('trail'), 'button', place.name);
    step.onclick = () => openFolder(place);
    byId('trail').prepend(step);
  }
  const map = byId('map');
  const tiles = tilesOf(folder);
  map.textContent = tiles.length === 0 ? 'Nothing is stored here.' : '';
  squarify(tiles.map(tile => tile.attributed), map.clientWidth, map.clientHeight)
      .forEach((box, index) => drawTile(tiles[index], box));
}

/** A path that frees nearly as much as the folder it lies in would only repeat that row. */
function showRanking() {
  const repeats = place => place.above.above && place.frees > 0.95 * place.above.frees;
  const ranked = data.places.filter(place => place.above && !repeats(place)).sort((a, b) => b.frees - a.frees);
  byId('range').hidden = data.exact;
  for (const place of ranked.slice(0, RANKED)) {
    const row = add(byId('ranking'), 'tr');
    add(row, 'td', place.path);
    [place.logical, place.attributed, place.frees].forEach(bytes => add(row, 'td', size(bytes)));
    if (!data.exact) {
      add(row, 'td', size(place.low) + ' to ' + size(place.high));
    }
  }
}

linkPlaces();
showTotals();
showSavings();
showRanking();
// A lone folder would fill the whole map.
while (opened.children.length === 1 && opened.children[0].children.length > 0
    && opened.children[0].attributed > 0.99 * opened.attributed) {
  opened = opened.children[0];
}
openFolder(opened);
addEventListener('resize', () => openFolder(opened));
