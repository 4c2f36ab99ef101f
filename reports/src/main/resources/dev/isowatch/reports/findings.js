// The verdict, the patterns, what went unchecked, and the findings by pattern.
// A finding is drawn only once it is opened.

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
    ...data.versions ? [[number(data.unorderedVersions), `of ${count(data.versions, 'version')} in unknown order`]] : [],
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

/** Each model that was asked for, and what became of it. */
function models() {
  const {ruledOut, alsoRuledOut, undecided, left, strongestLeft} = data.models;
  const row = (model, style, outcome) => [html('td.code', model), html('td' + style, outcome)];
  return html('section.models', html('h2', 'Models'),
    table(['Model', 'Outcome'], [
      ...left.map(model => row(model, '.good', strongestLeft.includes(model) ? 'No violation found: the strongest left' : 'No violation found')),
      ...undecided.map(model => row(model, '.doubt', 'Undecided')),
      ...ruledOut.map(each => row(each.model, '.bad', `Ruled out by ${each.anomalies.join(', ')}`))]),
    alsoRuledOut.length > 0 && html('p.faint', `Also ruled out: ${alsoRuledOut.join(', ')}.`));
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
    html('td.code', rows[i - 1]?.row === each.row ? '' : each.row), html('td.code.brief', alias(finding, each.transaction)),
    html('td.code.brief', each.written ? 'wrote' : 'saw'), html('td.code', each.contents)]));
}

/** A reason, with the statements that it quotes as code. SQL may itself hold backticks. */
function prose(finding, reason) {
  return [...new Set(finding.evidence.map(each => each.sql))].filter(Boolean).reduce(
    (parts, sql) => parts.flatMap(part => typeof part !== 'string' ? [part]
      : part.split('`' + sql + '`').flatMap((text, i) => i === 0 ? [text] : [html('code', sql), text])),
    [reason]);
}

function proof(finding) {
  const cited = finding.evidence.length > 0;
  const sited = finding.evidence.some(each => each.site);
  // One statement can be several operations, such as an UPDATE and its subquery.
  const statements = [...groupBy(finding.evidence, each => JSON.stringify([each.transaction, each.start, each.sql || each.type])).values()]
    .map(([first]) => first);
  return html('div',
    cited && [html('h3', 'Statements'), table(['By', 'SQL', ...sited ? ['Site'] : []], statements.map(each => [
      html('td.code.brief', alias(finding, each.transaction)), html('td.code', each.sql || each.type), sited && html('td.code', each.site)]))],
    cited && [html('h3', 'Timeline'), html('div.scroll', timeline(finding)),
      html('small', 'Each operation took effect somewhere inside its bar. In order, not to scale. ✕ marks the one that completes the contradiction.')],
    html('div.beside',
      finding.cycle.length > 0 && html('div', html('h3', 'Dependency cycle'), html('div.scroll', cycleDrawing(finding))),
      finding.versions.length > 0 && html('div', html('h3', 'Versions'), versionsTable(finding))),
    html('h3', 'Why no order of events explains this'), html('ol', finding.reasons.map(reason => html('li', prose(finding, reason)))),
    html('details', html('summary', 'Ids and timestamps'), html('div',
      html('p.faint', `Finding ${finding.id}, by the ${MECHANISMS[finding.mechanism]} check`),
      table(['By', 'Statement', 'Transaction', 'Operation', 'Interval'], finding.evidence.map(each =>
        [alias(finding, each.transaction), each.type, each.transaction, each.operation, interval(each)].map(text => html('td.code', text)))))));
}

function entry(finding, label, open) {
  const about = [finding.phenomenon, count(finding.transactions.length, 'transaction'), finding.tables.length && `on ${cut(finding.tables.join(', '), 60)}`];
  const details = html('details', html('summary', label, `: ${finding.anomaly} `, html('small', about.filter(Boolean).join(' · '))));
  const draw = () => details.children.length === 1 && details.append(proof(finding));
  details.addEventListener('toggle', draw);
  if (open) {
    details.open = true;
    draw();
  }
  return details;
}

function headline(pattern) {
  return `${pattern.title}, ${pattern.count === '1' ? 'once' : count(pattern.count, 'time')}`;
}

function places(pattern) {
  return pattern.places.map(each => html('div.place', html('code', each.statement), each.site && html('div.faint', html('code', `at ${each.site}`))));
}

/** What opens the page: each pattern, with its cures and a link to its example. */
function overview() {
  return html('section.patterns', data.patterns.map(pattern => html('article',
    html('h2', headline(pattern)), places(pattern),
    pattern.cures.length > 0 && [html('h3', pattern.cures.length > 1 ? 'Do one of these' : 'To do'),
      html('ul', pattern.cures.map(cure => html('li', cure.advice)))],
    html('p', fill(html('a', 'See an example'), {href: `#${pattern.id}`}, []), ' ', html('small', 'Pattern ', html('code', pattern.id))))));
}

/** The findings of a pattern, its example first. */
function group(pattern, findings, openFirst) {
  const list = html('div');
  const more = html('button');
  const extend = () => {
    const shown = list.children.length;
    findings.slice(shown, shown + AT_A_TIME).forEach((each, i) =>
      list.append(entry(each, each.id === pattern?.example ? 'Example' : html('code', each.id), openFirst && shown + i === 0)));
    more.textContent = `Show more (${number(findings.length - list.children.length)} left)`;
    more.hidden = list.children.length === findings.length;
  };
  more.addEventListener('click', extend);
  extend();
  return html('section', html('h2', pattern?.title ?? 'other', ' ', html('small', count(findings.length, 'finding'))), list, more);
}

function listing(filter) {
  const wanted = filter.trim().toLowerCase();
  const patterns = new Map(data.patterns.map(each => [each.id, each]));
  const examples = new Map(data.patterns.map(each => [each.example, each]));
  const patternOf = finding => examples.get(finding.id) ?? patterns.get(finding.pattern) ?? patterns.get('other');
  const matching = [...data.examples, ...data.violations].filter(each => !wanted
    || [each.id, patternOf(each)?.id, each.anomaly, each.phenomenon, ...each.transactions, ...each.tables, ...each.evidence.map(op => op.site)]
      .some(text => text?.toLowerCase().includes(wanted)));
  const groups = groupBy(matching.sort((a, b) => examples.has(b.id) - examples.has(a.id)), patternOf);
  const sections = [...data.patterns, undefined].filter(each => groups.has(each)).map((each, i) => group(each, groups.get(each), i === 0));
  return sections.length ? sections : [html('p', 'No finding matches.')];
}

// Of a trace and one model, the heading has said it all.
const saysMore = data.models && (data.models.asked.length > 1 || data.versions);
main.replaceChildren(heading(), ...saysMore ? [models()] : [], overview());
if (data.unchecked.length) {
  main.append(unchecked());
}
if (data.violations.length || data.examples.length) {
  const filter = fill(html('input'), {type: 'search', placeholder: 'Filter by anomaly, site, transaction, table or id', 'aria-label': 'Filter'}, []);
  const sections = html('div');
  const show = () => sections.replaceChildren(...listing(filter.value));
  // The address can hold a filter, such as the id of a pattern or a finding, so that a link leads there.
  const follow = fragment => {
    filter.value = new URLSearchParams('q=' + fragment.slice(1)).get('q');
    show();
    if (filter.value) {
      filter.scrollIntoView();
    }
  };
  main.append(filter, sections);
  filter.addEventListener('input', show);
  addEventListener('hashchange', () => follow(location.hash));
  // A second click on a link does not change the address.
  main.addEventListener('click', event => event.target.hash && event.target.hash === location.hash && follow(location.hash));
  follow(location.hash);
}
