// The matrix of probe, or of histex. Each cell opens its run; so does an address that ends in #N, for the Nth cell.

const OUTCOMES = {A: 'anomaly', P: 'passed without one', R: 'rolled back by a rule', D: 'deadlock', T: 'timeout'};
const dialog = html('dialog');
const buttons = [];

function cell(text, style, title, body) {
  const button = fill(html('button.' + style, text), {title}, []);
  button.addEventListener('click', () => {
    const close = html('button', 'Close');
    close.addEventListener('click', () => dialog.close());
    dialog.replaceChildren(close, html('div', html('h2', title), body()));
    dialog.showModal();
  });
  buttons.push(button);
  return button;
}

function judgment(run) {
  return [
    ...run.violations.flatMap(each => [html('h3', `Forbidden by the profile: ${each.anomaly}`), html('pre', each.explanation)]),
    run.disagreement && html('p.doubt', `The judgments disagree: ${run.disagreement}`)];
}

function cooRun(run) {
  const [intended, executed] = [run.intended.split(' '), run.executed.split(' ')];
  return [
    html('div.beside',
      html('div', html('h3', 'Schedule'), table(['Intended', 'Executed'],
        intended.map((operation, i) => [html('td.code', operation), html('td.code', executed[i] ?? '')]))),
      html('div', html('h3', 'Cycle'), html('code', run.cycle || 'none'))),
    html('h3', 'Statements, as they took effect'),
    table(['SQL', 'Result'], run.steps.filter(step => step.sql).map(step => [
      html('td.code', `T${step.operation.match(/\d+/)}: ${step.sql}`),
      html('td', [step.waited && 'waited', step.fate !== 'done' && step.fate, step.result].filter(Boolean).join('; '))])),
    ...judgment(run), html('h3', 'Replay'), html('pre', run.script)];
}

function coo() {
  const rows = [...groupBy([...data.results, ...data.furtherResults], run => run.id).values()].map(runs => [
    html('td', runs[0].id), html('td', runs[0].name), html('td.faint', runs[0].class),
    ...runs.map(run => html('td', cell(run.outcome + (run.forbidden ? '!' : '') + (run.disagreement ? '?' : ''),
      {A: 'bad', P: 'good'}[run.outcome] ?? 'doubt', `${run.name} at ${run.level}: ${OUTCOMES[run.outcome]}`, () => cooRun(run))))]);
  return [
    data.levels.map(level => level.amountsTo && html('p', `${level.level.replaceAll('-', ' ')} here is `, html('b', level.amountsTo), `: ${level.because}.`)),
    html('h2', 'Anomalies by level'),
    html('p.faint', Object.entries(OUTCOMES).map(each => each.join(' ')).join(', ') + '. ! the profile forbids it, ? the engine disagrees.'),
    html('div.matrix.scroll', table(['No', 'Anomaly', 'Class', ...data.levels.map(level => level.level)], rows))];
}

function histexRun(run) {
  return [html('pre', [...run.output, ...run.errors].join('\n')), ...judgment(run),
    ...run.violations.length ? [] : run.anomalies.flatMap(each => [html('h3', `Not serializable: ${each.anomaly}`), html('pre', each.explanation)])];
}

function histexCell(run) {
  const style = run.mark === '*' || run.violations.length ? 'bad' : run.outcome === 'EXECUTED' ? 'good' : 'doubt';
  return cell(run.outcome[0] + (run.mark ?? ''), style, `${run.history} ${run.levels ?? ''} ${run.layout}: ${run.outcome}`, () => histexRun(run));
}

function histex() {
  return [
    html('p.faint', 'E executed, T blocked, S SQL error. ', data.marks?.join('. ')),
    data.readUncommitted && html('p', `A transaction at read uncommitted: ${data.readUncommitted.conclusion}. `, histexCell(data.readUncommitted)),
    [...groupBy(data.runs, run => run.layout)].flatMap(([layout, runs]) => [html('h2', layout), html('div.matrix.scroll',
      table(['History', ...groupBy(runs, run => run.levels ?? 'Outcome').keys()],
        [...groupBy(runs, run => run.history)].map(([name, row]) => [html('td.brief', name), ...row.map(run => html('td', histexCell(run)))])))])];
}

function comparison() {
  return [
    html('p', `${number(data.differences.length)} of ${count(data.compared, 'run')} differ.`),
    html('div.matrix.scroll', table(['Run', ...data.databases], data.differences.map(difference => [
      html('td.brief', difference.run),
      ...data.databases.map((name, i) => {
        const result = difference.results.find(each => Number(each.database) === i + 1);
        return html('td', result && cell(result.outcome, result.outcome === 'EXECUTED' ? 'good' : 'doubt', `${difference.run} on ${name}`,
          () => html('pre', result.output.join('\n'))));
      })])))];
}

document.title = `isowatch: ${data.database ?? 'comparison'}`;
main.replaceChildren(html('div',
  html('h1', data.database ?? 'Comparison'),
  data.database && html('p.faint', `${data.profile ? 'Held to ' + data.profile : 'It has no profile'}. Waits were seen by ${data.waitsSeenBy}. Each cell opens its run.`),
  data.results ? coo() : data.runs ? histex() : comparison(), dialog));
buttons[Number(location.hash.slice(1)) - 1]?.click();
