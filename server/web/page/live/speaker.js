// Plays a voice in the browser, far enough behind to ride out the polling.

const cushionS = 0.2;
const longestLagS = 0.6;

export class Speaker {
  /** Browsers let sound begin only from a click or a key. */
  start(rate) {
    this.stop();
    this.context = new AudioContext({sampleRate: rate});
    this.due = 0;
  }

  stop() {
    if (this.context) this.context.close();
    this.context = null;
  }

  play(sound) {
    const {context} = this;
    if (!context || sound.length === 0) return;
    if (this.due > context.currentTime + longestLagS) return;
    if (this.due <= context.currentTime) {
      this.due = Math.ceil((context.currentTime + cushionS) * context.sampleRate) /
        context.sampleRate;
    }
    const buffer = context.createBuffer(1, sound.length, context.sampleRate);
    buffer.copyToChannel(sound, 0);
    const source = new AudioBufferSourceNode(context, {buffer});
    source.connect(context.destination);
    source.start(this.due);
    this.due += buffer.duration;
  }
}
