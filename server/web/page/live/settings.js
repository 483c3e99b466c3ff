// The chosen voice's settings, as the daemon declares them.
import {byId, make} from '../dom.js';

const settlingMs = 500;  // By then the state has a new value.
const fields = new Map();

/** A comma is a decimal point, unless it could as well part thousands. */
function valueOf(text, {choices}) {
  if (text === 'off' && choices.includes('none')) return 'none';
  return text.replace('−', '-').replace(/^(-?\d+),(\d\d?)$/, '$1.$2');
}

function fieldFor(setting, set) {
  const field = setting.numbers ? make('input', {autocomplete: 'off', spellcheck: false}) :
    make('select', {}, ...setting.choices.map(choice => make('option', {}, choice)));
  field.name = setting.key;
  field.dataset.changes = '';
  let edits = 0;
  field.oninput = () => {
    field.edited = true;
    ++edits;
  };
  field.onblur = () => { field.edited = false; };
  field.onchange = async () => {
    if (!field.edited || field.closest('[inert]')) return;
    const sent = edits;
    if (setting.numbers && field.matches(':focus')) field.select();  // The next key starts afresh.
    await set(setting.key, valueOf(field.value.trim(), setting));
    setTimeout(() => { if (edits === sent) field.edited = false; }, settlingMs);
  };
  const row = make('label', {className: 'setting', title: `${setting.help}\n${setting.values}`},
    make('span', {}, setting.key), field, make('span', {className: 'hint'}, setting.unit));
  fields.set(setting.key, {field, row});
  return row;
}

export function buildSettings(declared, set) {
  fields.clear();
  const groups = [...new Set(['Alterations', ...declared.map(setting => setting.group)])];
  byId('settings').replaceChildren(...groups.map((group, i) =>
    make('details', {open: i === 0}, make('summary', {}, group),
      ...declared.filter(setting => setting.group === group).map(each => fieldFor(each, set)))));
}

/** What was typed for one voice must not be sent to the next. */
export function dropEdits() {
  for (const {field} of fields.values()) field.edited = false;
}

export function showSettings({settings, changed}) {
  for (const [key, {field, row}] of fields) {
    if (!field.edited && field.value !== `${settings[key]}`) {
      field.value = settings[key];
      if (field.matches('input:focus')) field.select();
    }
    row.classList.toggle('changed', changed.includes(key));
  }
}
