// The daemon's routes.
import {complain} from './dom.js';

export class Refused extends Error {
  constructor(status, reason) {
    super(reason);
    this.status = status;
  }
}

export const useToken = token => sessionStorage.setItem('token', token);
export const hasToken = () => Boolean(sessionStorage.getItem('token'));

// A token in the address is moved out of it, so that it stays out of bookmarks.
if (location.hash.startsWith('#token=')) {
  // Browsers escape these few by themselves. No token has such an escape of its own.
  useToken(location.hash.slice('#token='.length).replace(/%(22|3C|3E|60)/g, decodeURIComponent));
  history.replaceState(null, '', location.pathname);
}

async function ask(route, query, options = {}) {
  const headers = {'Content-Type': 'application/json'};
  const token = sessionStorage.getItem('token');
  if (token) headers.Authorization = `Bearer ${token.replace(/[^!-~]/g, '')}`;
  const answer = await fetch(`api/${route}?${new URLSearchParams(query)}`,
    {headers, signal: AbortSignal.timeout(4000), ...options});
  if (!answer.ok) throw new Refused(answer.status, await answer.text());
  return answer;
}

export const get = async (route, query = {}) => (await ask(route, query)).json();

/** For what takes a while: a file of the lab's, or a change to one. */
const patiently = () => ({signal: AbortSignal.timeout(120000)});
export const getFile = async name => (await ask('lab/file', {name}, patiently())).blob();
export const post = async (route, query, body = '') =>
  (await ask(route, query, {method: 'POST', body, ...patiently()})).text();
export const parseToml = async file =>
  JSON.parse(await post('toml', {name: file.name}, await file.text()));

/** Each message is an OSC address and its arguments. A refusal is shown, and ends them. */
export async function order(messages) {
  const most = 16;
  try {
    for (let i = 0; i < messages.length; i += most) {
      const body = JSON.stringify(messages.slice(i, i + most));
      await ask('send', {}, {method: 'POST', body, keepalive: true});
    }
  } catch (error) {
    complain(error);
  }
}

export async function getSlices(voice, since) {
  const bytes = await (await ask('scope', {voice, since})).arrayBuffer();
  const size = new DataView(bytes).getUint32(0, true);
  const found = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, size)));
  let offset = 4 + size;
  for (const slice of found.slices) {
    slice.sound = new Float32Array(bytes, offset, slice.frames);
    offset += slice.sound.byteLength;
  }
  for (const slice of found.slices) {
    slice.sung = new Float32Array(bytes, offset, slice.sung_frames);
    offset += slice.sung.byteLength;
  }
  return found;
}
