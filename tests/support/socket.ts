import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { until } from './product';

/** A client of either socket, which keeps every frame that it gets. */
class Client {
  frames = [];
  lastId = 0;
  awaited = [];

  constructor(socket) {
    this.socket = socket;
    socket.on('message', (data) => {
      const frame = JSON.parse(data);
      if (frame.event) this.frames.push(frame);
      else this.awaited.shift()(frame);
    });
    this.closed = new Promise((resolve) =>
      socket.on('close', (closeCode) => resolve({ closeCode, last: this.frames.at(-1) })),
    );
  }

  /** The answer to a frame. Answers come in order, so it needs no id. */
  exchange(frame) {
    this.socket.send(typeof frame === 'string' || Buffer.isBuffer(frame) ? frame : JSON.stringify(frame));
    return Promise.race([
      new Promise((resolve) => this.awaited.push(resolve)),
      this.closed.then((end) => Promise.reject(new Error(`The socket closed: ${JSON.stringify(end)}`))),
    ]);
  }

  /** The result of a request that must succeed. */
  async ask(op, fields) {
    const id = ++this.lastId;
    const answer = await this.exchange({ id, op, ...fields });
    if (answer.id !== id || answer.error) throw new Error(`${op} ${id} gave ${JSON.stringify(answer)}`);
    return answer.result;
  }

  call(device, call, ...args) {
    return this.ask('call', { device, call, args });
  }

  /** Waits for the oldest frame with these fields, and takes it out of `frames`. */
  async take(fields) {
    const matches = (frame) => Object.entries(fields).every(([name, value]) => frame[name] === value);
    await until(() => this.frames.some(matches));
    return this.frames.splice(this.frames.findIndex(matches), 1)[0];
  }

  /** Gives a connected device a typed ring and a network handle. */
  async connect(device) {
    const center = await this.call(device, 'setupNotifications');
    const network = await this.call(device, 'requestNetwork', center);
    await until(async () => (await this.call(device, 'networkStatus', network)) === 'CONNECTED');
    return { center, network };
  }

  async fetch(device, connection, keys) {
    const channel = await this.call(device, 'openChannel', { ...connection, type: 'CONFIGFETCH', tag: 2 });
    await this.call(device, 'sendConfigRequest', channel, keys);
    await this.take({ device, type: 'CHANNELDATAREADABLE', tag: 2 });
    const items = await this.call(device, 'readConfigReply', channel);
    await this.call(device, 'closeChannel', channel);
    return items;
  }

  close() {
    this.socket.close();
    return this.closed;
  }
}

/** A client, or the `status` and `body` of the refusal. */
export async function openSocket(server, path, { protocols, headers } = {}) {
  const socket = new WebSocket(`${server.url.replace('http', 'ws')}/api/${path}`, protocols, { headers });
  const client = new Client(socket);
  const [, refusal] = await Promise.race([once(socket, 'open'), once(socket, 'unexpected-response')]);
  socket.on('error', () => undefined);
  return refusal ? { status: refusal.statusCode, body: JSON.parse(await text(refusal)) } : client;
}
