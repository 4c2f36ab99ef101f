// The verdict, what went unchecked, and the findings by anomaly. A finding is drawn only once it is opened.

const AT_A_TIME = 20;
const MECHANISMS = {CR: 'consistent read', ME: 'mutual exclusion', FUW: 'first updater wins', SC: 'serialization certifier'};

function percent(part, whole) {
  return `${Math.floor(1000 * part / Math.max(1, whole)) / 10}%`;
}

function sentence(text) {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

function heading() {
  const [style, verdict] = {
    violation: ['bad', `${count(data.violationCount, 'violation')} found`],
    valid: ['good', 'No violation found'],
    inconclusive: ['doubt', 'Inconclusive'],
  }[data.verdict];
  document.title = `isowatch: ${verdict}`;
  const figures = [
    [number(data.transactions), 'transactions'],
    [number(data.operations), 'operations'],
    [percent(data.checkedOperations, data.operations), `checked (${number(data.uncheckedOperations)} not)`],
    ...data.reads > 0 ? [[percent(data.checkedReads, data.reads), `of ${count(data.reads, 'read')} checked`]] : [],
    [number(data.deducedDependencies), `dependencies (${number(data.uncertainDependencies)} more uncertain)`],
    [number(data.lostEvidence), 'losses of evidence'],
  ];
  const notes = [
    ...data.warnings ?? [],
    data.mutedCount > 0 && `Muted, and not shown: ${count(data.mutedCount, 'violation')}.`,
    data.transactionsWithoutLevel > 0 && `${count(data.transactionsWithoutLevel, 'transaction')} named no level, so the weakest was assumed.`,
    data.violationCount > data.violations.length && `Only the ${data.groups ? 'latest' : 'first'} ${number(data.violations.length)} are shown.`,
  ];
  return html('header', html('h1.' + style, verdict),
    data.inconclusiveBecause && html('p.doubt', sentence(data.inconclusiveBecause)),
    data.contract && html('p.faint', `Held to ${data.contract}`),
    data.run && html('p.faint', `${data.run.workload} on ${data.run.database}, ${count(data.run.threads, 'thread')} for ${data.run.seconds} s`),
    html('div.figures', figures.map(([figure, what]) => html('div', html('b', figure), html('small', what)))),
    notes.map(note => note && html('p.doubt', note)));
}

/** The causes are folded away only where findings follow, which matter more. */
function unchecked() {
  const rows = data.unchecked.map(each => [
    html('td.brief', number(each.operations)),
    html('td', html('div', each.reason), each.sql && html('code', each.sql),
      each.blinded > 0 && html('div.faint', `Includes ${count(each.blinded, 'read')} that may have seen its writes.`)),
    html('td', each.advice)]);
  const details = html('details.unchecked', html('summary', `Why ${count(data.uncheckedOperations, 'operation')} went unchecked`),
    html('div', table(['Operations', 'Cause', 'What you can do'], rows)));
  details.open = data.violations.length === 0;
  return details;
}

function versionsTable(finding) {
  const rows = [...groupBy(finding.versions, each => each.row).values()].flat();
  return table(['Row', 'By', '', 'Version'], rows.map((each, i) => [
    html('td.code', rows[i - 1]?.row === each.row ? '' : each.row), html('td.code', each.operation),
    html('td.code.brief', each.written ? 'wrote' : 'saw'), html('td.code', each.contents)]));
}

function proof(finding) {
  const cited = finding.evidence.length > 0;
  return html('div',
    cited && [html('h3', 'Timeline'), html('div.scroll', timeline(finding)),
      html('small', 'Each operation took effect somewhere inside its bar. In order, not to scale. ✕ marks the one that completes the contradiction.')],
    html('div.beside',
      finding.cycle.length > 0 && html('div', html('h3', 'Dependency cycle'), html('div.scroll', cycleDrawing(finding.cycle))),
      finding.versions.length > 0 && html('div', html('h3', 'Versions'), versionsTable(finding))),
    html('h3', 'Why no order of events explains this'), html('ol', finding.reasons.map(reason => html('li', reason))),
    cited && [html('h3', 'Statements'), table(['Operation', 'Interval', 'SQL'], finding.evidence.map(each => [
      html('td.code.brief', cut(each.operation, 40)), html('td.code.brief', interval(each)), html('td.code', each.sql || each.type)]))]);
}

function entry(finding, open) {
  const details = html('details', html('summary', html('code', finding.id), ' ', cut(finding.transactions.join(' · '), 90), ' ',
    html('small', finding.tables.length ? `on ${cut(finding.tables.join(', '), 60)}` : '')));
  const draw = () => details.children.length === 1 && details.append(proof(finding));
  details.addEventListener('toggle', draw);
  if (open) {
    details.open = true;
    draw();
  }
  return details;
}

function group(findings, openFirst) {
  const [first] = findings;
  const list = html('div');
  const more = html('button');
  const extend = () => {
    const shown = list.children.length;
    findings.slice(shown, shown + AT_A_TIME).forEach((each, i) => list.append(entry(each, openFirst && shown + i === 0)));
    more.textContent = `Show more (${number(findings.length - list.children.length)} left)`;
    more.hidden = list.children.length === findings.length;
  };
  more.addEventListener('click', extend);
  extend();
  const about = [count(findings.length, 'finding'), first.phenomenon, MECHANISMS[first.mechanism]].filter(Boolean);
  return html('section', html('h2', first.anomaly, ' ', html('small', about.join(' · '))), list, more);
}

function listing(filter) {
  const wanted = filter.trim().toLowerCase();
  const matching = data.violations.filter(each => !wanted
    || [each.id, each.anomaly, each.phenomenon, ...each.transactions, ...each.tables].some(text => text.toLowerCase().includes(wanted)));
  const groups = [...groupBy(matching, each => [each.mechanism, each.anomaly, each.phenomenon].join()).values()];
  return groups.length ? groups.sort((a, b) => b.length - a.length).map((each, i) => group(each, i === 0)) : [html('p', 'No finding matches.')];
}

main.replaceChildren(heading());
if (data.unchecked.length) {
  main.append(unchecked());
}
if (data.violations.length) {
  // The address can hold a filter, such as a finding's id, so that a link leads to one finding.
  const filter = fill(html('input'), {type: 'search', placeholder: 'Filter by anomaly, transaction, table or id', 'aria-label': 'Filter'}, []);
  filter.value = new URLSearchParams('q=' + location.hash.slice(1)).get('q');
  const sections = html('div', listing(filter.value));
  filter.addEventListener('input', () => sections.replaceChildren(...listing(filter.value)));
  main.append(filter, sections);
}
