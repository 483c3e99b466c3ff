// A voice's settings, kept beyond its life: in a voice file, and by this tab for its own voices.
import {download} from '../dom.js';
import {parseToml} from '../api.js';

/** These tie a voice to a cage, or would sound at once. */
const isWiring = key => /^(output|pan|mask_db|monitor_input|input_.*)$/.test(key);

const remembered = new Map(JSON.parse(sessionStorage.getItem('voices') || '[]'));
export const rememberedNames = () => [...remembered.keys()];
export const recall = name => remembered.get(name);

export function remember({name, settings, changed}) {
  const own = changed.filter(key => key === 'output' || !isWiring(key));
  if (!name.startsWith('page-') || own.length === 0) return;
  remembered.set(name, Object.fromEntries(own.map(key => [key, settings[key]])));
  sessionStorage.setItem('voices', JSON.stringify([...remembered]));
}

export function saveVoice({name, settings}, defaults) {
  const lines = Object.entries(settings).filter(([key, value]) =>
    !isWiring(key) && value !== defaults[key]).map(([key, value]) =>
    `${key} = ${JSON.stringify(value)}\n`);
  download(`${name}.toml`, new Blob(['format = 1\n', ...lines]));
}

/** Returns the settings that must change. What the file leaves out goes back to its default. */
export async function readVoice(file, {settings}, defaults) {
  const given = await parseToml(file);
  const unknown = Object.keys(given).find(key => !(key in defaults));
  if (unknown) throw new Error(`${file.name} is no voice file: there is no setting '${unknown}'`);
  return Object.fromEntries(Object.entries({...defaults, ...given}).filter(([key, value]) =>
    !isWiring(key) && value !== settings[key]));
}
