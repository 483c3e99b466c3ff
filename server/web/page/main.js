// Keeps the connection to the daemon, and hands its state to the header and to both views.
import {Refused, get, hasToken, useToken} from './api.js';
import {byId, notify, say, sleep, turn} from './dom.js';
import {showHeader} from './header.js';
import {connectLab, showLab} from './lab/view.js';
import {choose, chosenName, connectLive, showLive, stoppedVoices} from './live/view.js';

const stateMs = 200;
const retryMs = 1000;
const views = ['lab', 'live'];

let about = null;  // Null while there is no connection.
let lostAt = null;

function show(view) {
  sessionStorage.setItem('view', view);
  for (const each of views) {
    byId(each).hidden = each !== view;
    turn(`to-${each}`, each === view);
  }
}

function watch(name) {
  choose(name);
  show('live');
}

async function connect() {
  about = await get('about');
  connectLive(about);
  connectLab(about, watch);
  for (const control of document.querySelectorAll('[data-changes]')) {
    control.disabled = about.read_only;
  }
  show(sessionStorage.getItem('view') || (about.has_lab ? 'lab' : 'live'));
}

async function refresh() {
  if (!about) await connect();
  const state = await get('state', {voice: chosenName()});
  document.body.classList.add('live');
  say(byId('link'), 'Live');
  byId('login').hidden = true;
  showLive(state);
  showLab(state);
  showHeader(state, about.read_only, stoppedVoices());
}

function showLoss(error) {
  const needsToken = error.status === 401;
  if (about || !lostAt) lostAt = new Date();
  connectLive(about = null);
  document.body.classList.remove('live');
  say(byId('link'), needsToken ? 'Locked' : 'Reconnecting');
  byId('login').hidden = !needsToken;
  byId('wrong-token').hidden = !hasToken();
  notify(byId('alarm'), needsToken ? '' :
    `${error instanceof Refused ? error.message : 'No answer from the daemon'}, since ` +
    `${lostAt.toLocaleTimeString()}. What is shown is from before. Trying again every second.`);
}

async function keepAsking() {
  for (;;) await sleep(await refresh().then(() => stateMs, error => showLoss(error) || retryMs));
}

for (const view of views) byId(`to-${view}`).onclick = () => show(view);
byId('login').onsubmit = event => {
  event.preventDefault();
  useToken(byId('token').value.trim());
};

keepAsking();
