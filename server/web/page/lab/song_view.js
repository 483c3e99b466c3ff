// A song's sonogram, with its labels and any trials. It can be heard, and its labels changed.
import {getFile} from '../api.js';
import {clamp, make} from '../dom.js';
import {analyser, paintColumn} from '../spectrum.js';
import {button, row, select, stack, text} from './controls.js';

const rate = 32000;
const size = 256;
const rows = 80;  // Up to 10 kHz.
const levelsOf = analyser(size);
const decoded = new Map();
let player = null;

export function soundOf({file, seconds}) {
  const key = `${file} ${seconds}`;
  if (decoded.size > 12) decoded.delete(decoded.keys().next().value);
  if (!decoded.has(key)) {
    decoded.set(key, getFile(file).then(async blob =>
      new OfflineAudioContext(1, 1, rate).decodeAudioData(await blob.arrayBuffer())));
    decoded.get(key).catch(() => decoded.delete(key));
  }
  return decoded.get(key);
}

export function play(sound, fromS = 0, toS = sound.duration) {
  if (player) player.close();
  player = new AudioContext();
  const source = new AudioBufferSourceNode(player, {buffer: sound});
  source.connect(player.destination);
  source.start(0, fromS, toS - fromS);
  return player;
}

/** The loudest part sets its colours. */
export function sonogramOf(sound, fromS, toS, columnsASecond) {
  const samples = sound.getChannelData(0);
  const count = Math.max(Math.round((toS - fromS) * columnsASecond), 1);
  const columns = Array.from({length: count}, (_, x) => levelsOf(samples.subarray(
    Math.max(Math.round((fromS + x / columnsASecond) * rate) - size / 2, 0))));
  const top = columns.reduce((most, each) => Math.max(most, ...each.subarray(4, rows)), -100);
  const image = new ImageData(count, rows);
  columns.forEach((levels, x) => paintColumn(image, x, levels, top - 58, top));
  const canvas = make('canvas', {width: count, height: rows});
  canvas.getContext('2d').putImageData(image, 0, 0);
  return canvas;
}

export class SongView {
  /** With `edit`, which takes a song and its new labels, they can be changed. */
  constructor(songs, {edit = null, trialsOf = () => []} = {}) {
    Object.assign(this, {songs, edit, trialsOf, chosen: null, song: null});
    this.picker = select('song', songs.map((song, i) =>
      [i, `${i + 1} of ${songs.length}: ${song.file.split('/').pop()}`]));
    this.picker.onchange = () => this.open(this.picker.selectedIndex);
    const step = by => this.open(clamp(this.picker.selectedIndex + by, 0, songs.length - 1));
    [this.strip, this.marks, this.editor] = [make('div'), make('div'), row()];
    this.fault = text('', 'warn');
    this.frame = make('div', {className: 'song'}, this.strip);
    this.element = stack(
      row(button('‹', () => step(-1), {ariaLabel: 'The song before'}), this.picker,
        button('›', () => step(1), {ariaLabel: 'The next song'}),
        button('▶ Hear', () => this.hear(), {id: 'hear-song'}),
        make('span', {className: 'hint'}, '0 to 10 kHz. It plays in this browser alone.')),
      this.fault, this.frame, this.editor);
    this.strip.ondblclick = event => this.add(event);
    this.open(0);
  }

  async open(index, chosen = null) {
    const song = this.song = this.songs[index];
    Object.assign(this, {chosen, scale: Math.min(500, 30000 / (song.seconds || 1))});
    this.picker.selectedIndex = index;
    this.fault.textContent = song.error || '';
    this.strip.style.width = this.pixels(song.seconds || 0);
    const ticks = Array.from({length: Math.ceil((song.seconds || 0) * this.scale / 250)}, (_, i) =>
      this.placed(make('span', {className: 'tick hint'},
        `${(i * 250 / this.scale).toFixed(1)} s`), i * 250 / this.scale));
    this.strip.replaceChildren(...ticks, this.marks);
    this.draw();
    const sound = await soundOf(song).catch(() => null);
    if (song !== this.song || this.strip.querySelector('canvas')) return;
    if (!sound) {
      this.fault.textContent = 'The browser cannot open this kind of file, though Syrinx can.';
      return;
    }
    this.strip.prepend(
      this.placed(sonogramOf(sound, 0, sound.duration, this.scale), 0, sound.duration));
    const [first] = [(song.labels || [])[chosen], ...this.trialsOf(song), ...song.labels || []]
      .filter(Boolean);
    this.frame.scrollLeft = first ? first.onset_s * this.scale - this.frame.clientWidth / 3 : 0;
  }

  pixels(seconds) { return `${seconds * this.scale}px`; }
  secondsAt({clientX}) { return (clientX - this.strip.getBoundingClientRect().left) / this.scale; }

  placed(element, fromS, toS = null) {
    element.style.left = this.pixels(fromS);
    if (toS !== null) element.style.width = this.pixels(toS - fromS);
    return element;
  }

  async hear() {
    const sound = await soundOf(this.song);
    const fromS = this.frame.scrollLeft / this.scale;
    const own = play(sound, fromS);
    const cursor = this.strip.appendChild(make('span', {className: 'cursor'}));
    const follow = () => {
      const atS = fromS + own.currentTime;
      if (own !== player || atS > sound.duration || !cursor.isConnected) return cursor.remove();
      this.placed(cursor, atS);
      if (atS * this.scale > this.frame.scrollLeft + this.frame.clientWidth) {
        this.frame.scrollLeft = atS * this.scale;
      }
      return requestAnimationFrame(follow);
    };
    follow();
  }

  /** To be called when the song's labels have changed. */
  draw() {
    const labels = this.song.labels || [];
    this.marks.replaceChildren(
      ...labels.map((label, i) => this.syllable(label, i)),
      ...this.trialsOf(this.song).map(trial => this.placed(
        make('span', {className: `trial ${trial.hit ? 'hit' : ''}`}),
        trial.onset_s, trial.offset_s)));
    if (!this.edit) return;
    this.editor.replaceChildren(...(labels[this.chosen] ? this.fieldsOf(labels[this.chosen]) :
      [text('Click a syllable to correct it. Double-click a sound to give it a label.', 'hint')]));
  }

  syllable(label, index) {
    const own = make('button', {className: 'syllable', disabled: !this.edit}, label.label);
    own.setAttribute('aria-current', index === this.chosen);
    own.onclick = () => {
      if (this.chosen === index) return;
      this.chosen = index;
      this.draw();
      this.editor.querySelector('input').select();
    };
    for (const key of index === this.chosen ? ['onset_s', 'offset_s'] : []) {
      const edge = own.appendChild(make('span', {className: `edge ${key}`}));
      edge.onpointerdown = down => {
        edge.setPointerCapture(down.pointerId);
        const moved = event =>
          this.withEdge(key, label[key] + (event.clientX - down.clientX) / this.scale);
        edge.onpointermove = event => this.placed(own, moved(event).onset_s, moved(event).offset_s);
        edge.onpointerup = event => this.replace([moved(event)]);
      };
    }
    return this.placed(own, label.onset_s, label.offset_s);
  }

  /** The chosen label with that edge moved, as far as its neighbours allow. */
  withEdge(key, seconds) {
    const [before, own, after] = [-1, 0, 1].map(by => this.song.labels[this.chosen + by]);
    const [least, most] = key === 'onset_s' ? [before ? before.offset_s : 0, own.offset_s - 0.003] :
      [own.onset_s + 0.003, after ? after.onset_s : this.song.seconds];
    return {...own, [key]: clamp(seconds, least, most)};
  }

  replace(labels) {
    const index = this.chosen;
    if (labels.length === 0) this.chosen = null;
    return this.edit(this.song, this.song.labels.flatMap((each, i) => i === index ? labels : each));
  }

  fieldsOf(label) {
    const input = (name, value, onchange, properties) => make('input', {name, value,
      onchange: ({target}) => target.reportValidity() && onchange(target.value), ...properties});
    const edge = (words, key) => make('label', {}, words, input(key, (1000 * label[key]).toFixed(1),
      ms => this.replace([this.withEdge(key, ms / 1000)]),
      {type: 'number', step: 'any', required: true}));
    return [
      make('label', {}, 'Kind ',
        input('kind', label.label, name => this.replace([{...label, label: name}]), kindName)),
      edge('from ', 'onset_s'), edge('to ', 'offset_s'), 'ms',
      button('▶', async () => play(await soundOf(this.song), label.onset_s, label.offset_s),
        {ariaLabel: 'Hear this syllable'}),
      button('Delete', () => this.replace([]))];
  }

  add(event) {
    const [labels, atS] = [this.song.labels || [], this.secondsAt(event)];
    const index = labels.filter(each => each.offset_s < atS).length;
    const [before, after] = [labels[index - 1], labels[index]];
    if (!this.edit || (after && after.onset_s < atS + 0.002)) return;
    this.chosen = index;
    this.edit(this.song, [...labels.slice(0, index), {
      label: '?', onset_s: Math.max(atS - 0.025, before ? before.offset_s : 0),
      offset_s: Math.min(atS + 0.025, after ? after.onset_s : this.song.seconds),
    }, ...labels.slice(index)]);
  }
}

/** The properties of a field for a kind's name. */
export const kindName = {className: 'kind-name', required: true, autocomplete: 'off',
  pattern: '[\\p{L}\\p{N}_]{1,24}|\\?|-', title: 'Letters and digits; - for none, ? for unknown'};
