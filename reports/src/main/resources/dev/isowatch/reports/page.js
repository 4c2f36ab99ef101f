'use strict';
// What every page shares. Texts from a trace only ever become text nodes.

const data = JSON.parse(document.getElementById('data').textContent);
const main = document.querySelector('main');

/** Spells out the characters that would hide or reorder text. */
function visible(text) {
  return String(text).replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u202a-\u202e\u2066-\u2069]/g,
    c => '\\u' + c.charCodeAt(0).toString(16).padStart(4, '0'));
}

function fill(node, attributes, children) {
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  for (const child of children.flat(2)) {
    if (child) {
      node.append(child instanceof Node ? child : visible(child));
    }
  }
  return node;
}

/** An element. Its classes follow its name, as in 'td.code'. */
function html(name, ...children) {
  const [tag, ...classes] = name.split('.');
  return fill(document.createElement(tag), classes.length ? {class: classes.join(' ')} : {}, children);
}

function table(headings, rows) {
  return html('table', html('tr', headings.map(text => html('th', text))), rows.map(cells => html('tr', cells)));
}

function number(value) {
  return BigInt(value).toLocaleString('en-US');
}

function count(value, noun) {
  return `${number(value)} ${noun}${String(value) === '1' ? '' : 's'}`;
}

function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) {
    const name = key(item);
    (groups.get(name) ?? groups.set(name, []).get(name)).push(item);
  }
  return groups;
}
