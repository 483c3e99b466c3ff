// Step 3: the kinds of syllable, and a person's corrections to them.
import {complain, make} from '../dom.js';
import {button, command, counted, row, stack, table, text} from './controls.js';
import {SongView, kindName, sonogramOf, soundOf} from './song_view.js';

function csvOf(labels) {
  const guarded = name => /^[=+@]|^-./.test(name) ? `'${name}` : name;
  const cell = name => /[",;\s]/.test(name) ? `"${name.replace(/"/g, '""')}"` : name;
  return ['onset_s,offset_s,label\n', ...labels.map(each =>
    `${each.onset_s.toFixed(4)},${each.offset_s.toFixed(4)},${cell(guarded(each.label))}\n`)]
    .join('');
}

const renamed = (labels, names) =>
  labels.map(each => ({...each, label: names.get(each.label) || each.label}));

/** Each kind's renditions, as a song's place and a label's. */
function kindsIn(songs) {
  const kinds = new Map();
  songs.forEach((song, i) => (song.labels || []).forEach(({label}, k) => {
    if (!kinds.has(label)) kinds.set(label, []);
    kinds.get(label).push([i, k]);
  }));
  return new Map([...kinds].sort(([one], [other]) => one.localeCompare(other)));
}

class LabelEditor {
  constructor(bird) {
    Object.assign(this, {bird, songs: [], past: [], saving: Promise.resolve()});
    this.undo = button('Undo', () => this.inTurn(() => this.takeBack()), {id: 'undo'});
    [this.kinds, this.shown, this.count] = [stack(), stack(), make('span', {id: 'labelled'})];
  }

  /** `label` gives new songs the kinds' first letters, which may have other names now. */
  async load() {
    this.songs = await this.bird.songs();
    const sorted = await this.bird.result('label');
    const {at} = this.bird.lab.steps.label;
    if (sorted && !sorted.error && at !== this.bird.memory.sortedAt && !this.bird.readOnly) {
      await this.bird.memorise({sortedAt: at});
      const fresh = this.songs.filter(song => sorted.files.includes(`${song.file}.csv`));
      if (fresh.length === this.songs.length) await this.bird.memorise({names: []});
      await this.write(this.renamedIn(fresh, new Map(this.bird.memory.names)), new Map());
    }
    const edit = (song, labels) => this.inTurn(() => this.change(new Map([[song, labels]])));
    this.view = this.songs.length > 0 &&
      new SongView(this.songs, {edit: this.bird.readOnly ? null : edit});
    this.shown.replaceChildren(this.view ? this.view.element : '');
    this.past = [];
    this.show();
  }

  inTurn(work) {
    this.saving = this.saving.then(work).catch(complain).then(() => this.show());
    return this.saving;
  }

  renamedIn(songs, names) {
    return new Map(songs.filter(song => (song.labels || []).some(each => names.has(each.label)))
      .map(song => [song, renamed(song.labels, names)]));
  }

  /** `before` gets the old labels of each song that has been written. */
  async write(changes, before) {
    for (const [song, labels] of changes) {
      song.csv_sha256 = await this.bird.write(`${song.file}.csv`, csvOf(labels), song.csv_sha256);
      before.set(song, song.labels || []);
      song.labels = labels;
    }
  }

  async change(changes) {
    const before = new Map();
    this.past.push({before, names: this.bird.memory.names || []});
    await this.write(changes, before);
  }

  async takeBack() {
    if (this.past.length === 0) return;
    const {before, names} = this.past.pop();
    await this.write(before, new Map());
    await this.bird.memorise({names});
  }

  async rename(from, to) {
    await this.change(this.renamedIn(this.songs, new Map([[from, to]])));
    const names = (this.bird.memory.names || []).map(([first, now]) =>
      [first, now === from ? to : now]);
    await this.bird.memorise({names: [...new Map([[from, to], ...names])]});
  }

  examplesOf(places) {
    const strip = make('span', {className: 'examples'});
    const near = places.filter(([song]) => song < places[0][0] + 4);
    const some = near.filter((_, i) => i % Math.ceil(near.length / 8) === 0);
    Promise.all(some.map(async ([song, index]) => {
      const {onset_s: from, offset_s: to} = this.songs[song].labels[index];
      const canvas = sonogramOf(await soundOf(this.songs[song]), Math.max(from - 0.01, 0),
        Math.min(to + 0.01, from + 0.25), 1000);
      return Object.assign(canvas, {onclick: () => {
        this.view.open(song, index);
        this.view.element.scrollIntoView({block: 'nearest'});
      }});
    })).then(canvases => strip.append(...canvases), () => {});
    return strip;
  }

  show() {
    const {readOnly} = this.bird;
    const labelled = this.songs.filter(song => song.labels).length;
    this.count.textContent = `${labelled} of ${counted(this.songs.length, 'song')} labelled`;
    this.undo.disabled = this.past.length === 0;
    if (this.view) this.view.draw();
    const rows = [...kindsIn(this.songs)].map(([name, places]) => {
      const rename = to => this.inTurn(() => this.rename(name, to));
      const onchange = ({target}) => target.reportValidity() && rename(target.value);
      return [make('input', {...kindName, value: name, name: `kind-${name}`, onchange,
        disabled: readOnly, ariaLabel: `The name of ${name}`}), `${places.length}`,
      button('Drop', () => rename('-'), {disabled: readOnly || name === '-'}),
      this.examplesOf(places)];
    });
    this.kinds.replaceChildren(...(rows.length === 0 ? [] : [
      text('Type a new name to rename a kind, or another kind\'s name to merge the two. Drop ' +
        'cage noises, which then get the label -.', 'hint'),
      table(['kind', 'syllables', '', 'examples'], rows)]));
  }
}

export function labelsStep(bird) {
  const editor = new LabelEditor(bird);
  const sort = command(bird, 'label', 'Sort new songs into kinds', () => ({}),
    (_, isNew) => isNew && editor.inTurn(() => editor.load()));
  return {
    element: stack(sort.element, row(editor.undo, editor.count), editor.shown, editor.kinds),
    update: sort.update,
    loaded: editor.inTurn(() => editor.load()),
  };
}
