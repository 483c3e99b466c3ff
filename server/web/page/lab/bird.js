// One bird's part of the lab's folder: its files, and the commands that work on them.
import {get, getFile, post} from '../api.js';
import {sleep} from '../dom.js';

export class Bird {
  /** With no name, it is one that is yet to be added. */
  constructor(name, readOnly) {
    Object.assign(this, {name, readOnly, lab: null, daemon: null, asked: 0, answered: 0});
  }

  async poll() {
    const number = ++this.asked;
    const lab = await get('lab', {bird: this.name});
    if (number > this.answered) Object.assign(this, {lab, answered: number});
  }

  get config() { return this.lab.birds[this.name] || {version: ''}; }
  get settings() { return settingsIn(this.config, this.name); }
  /** How it stands in the daemon, if it is there. */
  get voice() { return this.daemon.voices.find(each => each.name === this.name); }
  /** What the page keeps of it from one visit to the next. */
  get memory() { return JSON.parse(this.lab.memory.text); }

  async memorise(more) {
    await this.poll();
    await this.write(`steps/${this.name}/page.json`, JSON.stringify({...this.memory, ...more}),
      this.lab.memory.version);
    await this.poll();
  }

  /** Returns the file's new version. */
  write(name, body, replaces = '') { return askIfByHand('lab/file', {name, replaces}, body); }

  async configure(route, query, body) {
    await askIfByHand(route, {...query, replaces: this.config.version}, body);
    await this.poll();
  }

  async begin(step, choices = {}) {
    await post('lab/run', {...choices, bird: this.name, step});
    await this.poll();
  }

  isRunning(step) { return 'percent' in this.lab.steps[step]; }

  /** Of the last time that it ran; or null. */
  async result(step) {
    if (this.lab.steps[step].at === 0) return null;
    return JSON.parse(await (await getFile(`steps/${this.name}/${step}.json`)).text());
  }

  /** As the folder has them now, each with its labels. */
  async songs() {
    await this.poll();
    if (!this.readOnly && !this.isRunning('list')) await this.begin('list');
    for (; this.isRunning('list'); await this.poll()) await sleep(50);
    return ((await this.result('list')) || {}).songs || [];
  }
}

export const settingsIn = ({values}, name) => (values && values.voice && values.voice[name]) || {};

async function askIfByHand(route, query, body) {
  try {
    return await post(route, query, body);
  } catch (error) {
    const question = `${error.message}. Move it to the folder history/, and write a new one?`;
    if (error.status !== 409 || !confirm(question)) throw error;
    return post(route, {...query, set_aside: 1}, body);
  }
}
