// A finding's timeline and its cycle, as SVG.

const NEVER = 2n ** 63n - 1n;

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

function cut(text, length) {
  return text.length > length ? text.slice(0, length - 1) + '…' : text;
}

/** What the proof calls a transaction. */
function alias(finding, transaction) {
  const index = finding.transactions.indexOf(transaction);
  return index < 0 ? transaction : `T${index + 1}`;
}

/** The file and line of a call site. */
function fileAndLine(site) {
  return /\(([^()]+:\d+)\)$/.exec(site)?.[1] ?? site;
}

function interval(operation) {
  return `[${operation.start}, ${BigInt(operation.finish) === NEVER ? 'unknown' : operation.finish}]`;
}

/** A curve from one point to another that bends by so much, with a label at its middle. */
function arrow([x1, y1], [x2, y2], bend, label, title) {
  const length = Math.hypot(x2 - x1, y2 - y1) || 1;
  const cx = (x1 + x2) / 2 + bend * (y2 - y1) / length;
  const cy = (y1 + y2) / 2 - bend * (x2 - x1) / length;
  const angle = Math.atan2(y2 - cy, x2 - cx) * 180 / Math.PI;
  return svg('g', {class: 'arrow'}, svg('title', {}, title),
    svg('path', {class: 'edge', d: `M${x1},${y1} Q${cx},${cy} ${x2},${y2}`}),
    svg('path', {class: 'head', d: 'M0,0 L-9,-4 L-9,4 Z', transform: `translate(${x2},${y2}) rotate(${angle})`}),
    svg('text', {class: 'bad label', x: (x1 + 2 * cx + x2) / 4, y: (y1 + 2 * cy + y2) / 4 + 4, 'text-anchor': 'middle'}, label));
}

function versionsOf(finding, operation) {
  return finding.versions.filter(each => each.operation === operation.operation && each.transaction === operation.transaction);
}

/** The last operation on a row that the proof cites: with it, the others can no longer be explained. */
function culprit(finding) {
  const onRows = finding.evidence.filter(operation => versionsOf(finding, operation).length);
  return (onRows.length ? onRows : finding.evidence)
    .reduce((last, next) => BigInt(next.finish) >= BigInt(last.finish) ? next : last);
}

/** The operation at one end of an edge. */
function endOf(finding, edge, side) {
  const kinds = edge.kind.slice(-2);
  const written = kinds[side === 'from' ? 0 : 1] === 'w';
  const own = finding.evidence.filter(operation => operation.transaction === edge[side]);
  const onRow = wanted => own.find(operation => versionsOf(finding, operation).some(each => each.row === edge.row && wanted(each)));
  return onRow(each => each.written === written) ?? onRow(() => true) ?? (side === 'from' ? own.at(-1) : own[0]);
}

/** Timestamps stand at equal distances, in their exact order: a proof rests on nothing else. */
function timeline(finding) {
  const stamps = [...new Set(finding.evidence.flatMap(each => [BigInt(each.start), BigInt(each.finish)]))]
    .sort((a, b) => a < b ? -1 : 1);
  const left = 50;
  const step = Math.max(30, 900 / stamps.length);
  const places = new Map(stamps.map((stamp, i) => [stamp, left + i * step]));
  const boxes = new Map();
  const lanes = [];
  let y = 8;
  const pitch = finding.evidence.some(each => each.site) ? 50 : 36;
  const byTransaction = [...groupBy(finding.evidence, each => each.transaction)]
    .sort(([a], [b]) => finding.transactions.indexOf(a) - finding.transactions.indexOf(b));
  for (const [name, operations] of byTransaction) {
    const tracks = []; // Operations of one transaction that overlap lie below one another.
    for (const operation of operations) {
      const x = places.get(BigInt(operation.start));
      const width = Math.max(6, places.get(BigInt(operation.finish)) - x);
      const free = tracks.findIndex(end => end <= x);
      const track = free < 0 ? tracks.length : free;
      tracks[track] = x + Math.max(width, step);
      boxes.set(operation, {x, width, y: y + 20 + pitch * track});
    }
    lanes.push(svg('text', {x: 0, y: y + 32}, svg('title', {}, name), cut(alias(finding, name), 6)));
    y += pitch * tracks.length + 32;
    lanes.push(svg('line', {class: 'rule', x1: 0, x2: left + stamps.length * step, y1: y - 8, y2: y - 8}));
  }
  const last = culprit(finding);
  const bars = [...boxes].map(([operation, box]) => {
    const kind = operation.type === 'SELECT' ? 'read' : ['INSERT', 'UPDATE', 'DELETE'].includes(operation.type) ? 'write' : 'end';
    const label = `${operation.type} ${versionsOf(finding, operation)[0]?.row ?? ''}`;
    const room = Math.max(14, Math.floor((box.width + step) / 7));
    return svg('g', {}, svg('title', {}, [operation.sql || operation.type, operation.site].filter(Boolean).join('\n')),
      svg('rect', {class: kind + (operation === last ? ' culprit' : ''), x: box.x, y: box.y, width: box.width, height: 14, rx: 3}),
      svg('text', {class: 'label' + (operation === last ? ' bad' : ''), x: box.x, y: box.y - 5},
        cut((operation === last ? '✕ ' : '') + label, room)),
      operation.site && svg('text', {class: 'faint label', x: box.x, y: box.y + 28}, cut(fileAndLine(operation.site), room)));
  });
  const arrows = finding.cycle.map(edge => {
    const [from, to] = ['from', 'to'].map(side => boxes.get(endOf(finding, edge, side)));
    // From the side of one bar to the side of the other, which its label leaves free.
    const side = (box, other) => [box.x + (other.x + other.width > box.x ? box.width : 0), box.y + 7];
    return from && to && arrow(side(from, to), side(to, from), 18, edge.kind, edge.row);
  });
  return svg('svg', {class: 'timeline', width: left + (stamps.length + 0.2) * step, height: y, role: 'img'}, lanes, bars, arrows);
}

function cycleDrawing(finding) {
  const edges = finding.cycle;
  const radius = Math.max(70, 22 * edges.length);
  const width = 3.2 * radius + 230;
  const height = edges.length === 2 ? 130 : 2 * radius + 60;
  const place = i => {
    const angle = Math.PI + 2 * Math.PI * i / edges.length;
    return [width / 2 + (1.6 * radius + 50) * Math.cos(angle), height / 2 + radius * Math.sin(angle)];
  };
  const arrows = edges.map((edge, i) => {
    const [[x1, y1], [x2, y2]] = [place(i), place(i + 1)];
    const inset = Math.min(62 / Math.abs(x2 - x1), 18 / Math.abs(y2 - y1)); // to the border of a box
    const [dx, dy] = [(x2 - x1) * inset, (y2 - y1) * inset];
    return arrow([x1 + dx, y1 + dy], [x2 - dx, y2 - dy], edges.length === 2 ? 70 : 20, `${edge.kind} ${cut(edge.row, 24)}`, edge.row);
  });
  const nodes = edges.map((edge, i) => {
    const [x, y] = place(i);
    return svg('g', {}, svg('title', {}, edge.from),
      svg('rect', {class: 'node', x: x - 58, y: y - 14, width: 116, height: 28, rx: 14}),
      svg('text', {x, y: y + 4, 'text-anchor': 'middle'}, cut(alias(finding, edge.from), 15)));
  });
  return svg('svg', {class: 'cycle', width, viewBox: `0 0 ${width} ${height}`, role: 'img'}, nodes, arrows);
}
