// Elements and canvases. Text from outside only ever becomes text nodes.

export const byId = id => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Leaves it alone if it is the same, so that a screen reader does not repeat it. */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Hidden while the text is empty. */
export function notify(element, text) {
  say(element, text);
  element.hidden = !text;
}

export const sleep = ms => new Promise(resolve => setTimeout(resolve, ms));
export const isOn = id => byId(id).getAttribute('aria-pressed') === 'true';
export const turn = (id, on) => byId(id).setAttribute('aria-pressed', on);

let noticeTimer = 0;
export function tellUser(...content) {
  const notice = byId('refusal');
  notice.replaceChildren(...content);
  notice.hidden = false;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => { notice.hidden = true; }, 6000 + 40 * notice.textContent.length);
}

export const complain = error => tellUser(['TypeError', 'TimeoutError', 'AbortError'].includes(
  error.name) ? 'The daemon did not answer, so that may not have been done.' : error.message);

export function download(name, blob) {
  const href = URL.createObjectURL(blob);
  make('a', {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

const style = getComputedStyle(document.documentElement);
export const colour = name => style.getPropertyValue(`--${name}`);

/** A cleared canvas, to be drawn on in CSS pixels. */
export function penFor(canvas) {
  const {clientWidth: width, clientHeight: height} = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, {font: `11px ${style.fontFamily}`, textBaseline: 'middle', lineJoin: 'round'});
  return {pen, width, height};
}

export function label(pen, text, x, y, align = 'left', shade = 'dim') {
  Object.assign(pen, {fillStyle: colour(shade), textAlign: align});
  pen.fillText(text, x, y);
}

/** A null among the points breaks the line. */
export function stroke(pen, points, shade, width = 1, dashes = []) {
  Object.assign(pen, {strokeStyle: colour(shade), lineWidth: width});
  pen.setLineDash(dashes);
  pen.beginPath();
  let drawing = false;
  for (const point of points) {
    if (point) pen[drawing ? 'lineTo' : 'moveTo'](point[0], point[1]);
    drawing = Boolean(point);
  }
  pen.stroke();
}

export function dot(pen, x, y, radius, shade) {
  pen.fillStyle = colour(shade);
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

export function clipped(pen, box, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(box.left, box.top, box.width, box.height);
  pen.clip();
  draw();
  pen.restore();
}

/** To three digits. */
export function brief(number) {
  const size = Math.abs(number);
  const rounded = Number(number.toPrecision(3));
  const text = size >= 1e5 || (size > 0 && size < 1e-3) ? rounded.toExponential() : `${rounded}`;
  return text.replace('e+', 'e').replace(/^-/, '−');
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
