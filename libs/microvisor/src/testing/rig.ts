import { Kernel } from '../kernel';

// Addresses and numbers here and in the tests are written out from the Microvisor header, not imported.
export const RAM = 0x20000000;
export const RAM_END = RAM + 512 * 1024;
export const [OUT, OUT2, PARAMS, DATA, RING] = [RAM, RAM + 8, RAM + 0x40, RAM + 0x400, RAM + 0x4000];
export const [SEND, RECEIVE] = [RAM + 0x10000, RAM + 0x20000];
export const [OPAQUEBYTES, MQTT, HTTP, CONFIGFETCH] = [0, 1, 2, 3];

export const S = {
  OKAY: 0,
  TIMENOTSET: 1,
  PARAMETERFAULT: 2,
  INVALIDBUFFERSIZE: 3,
  BUFFERALREADYINUSE: 5,
  INVALIDINTERRUPT: 6,
  INVALIDHANDLE: 7,
  TOOMANYNOTIFICATIONBUFFERS: 8,
  UNSUPPORTEDSTRUCTUREVERSION: 11,
  TOOMANYCHANNELS: 12,
  UNKNOWNCHANNELENDPOINT: 13,
  UNKNOWNCHANNELTYPE: 14,
  CHANNELCLOSED: 15,
  NETWORKNOTCONNECTED: 16,
  RATELIMITED: 17,
  INVALIDBUFFERALIGNMENT: 18,
  LATEFAULT: 19,
  RESPONSENOTPRESENT: 20,
  INDEXINVALID: 21,
  REQUESTALREADYSENT: 23,
  REQUESTUNSUCCESSFUL: 24,
  TOOMANYCONFIGKEYS: 27,
  UNKNOWNCONFIGSTORE: 28,
  UNKNOWNCONFIGSCOPE: 29,
  INVALIDCONFIGKEY: 30,
};

/** A booted kernel with nothing around it: the test plays the modem, the cloud and the application. */
export class Rig {
  nowUs = 1930367167_000000;
  facts = [];
  requests = [];
  interrupts = [];
  draws = 0;
  kernel = new Kernel('unit', this);
  center = 0;
  network = 0;

  constructor() {
    this.kernel.boot({ after: 'power-on', hasApplication: true });
  }

  /** With a center of eight records, a network handle with tag 7, and a link. */
  static online() {
    const rig = new Rig();
    rig.center = rig.handle(rig.setup());
    rig.network = rig.handle(rig.request());
    rig.kernel.linkChanged('up');
    rig.kernel.checkIn(0);
    rig.kernel.takeInterrupt(41);
    rig.put(RING + 8, 0);
    rig.facts = [];
    return rig;
  }

  randomUint32 = () => Math.imul(++this.draws, 0x9e3779b1) >>> 0;
  record = ({ fact }) => this.facts.push(fact);
  networkStatusChanged = () => undefined;
  sendConfigRequest = (channel, keys) => this.requests.push({ channel, keys });
  bytesWaiting = () => undefined;
  interruptPended = (irq) => this.interrupts.push(irq);

  put(address, ...words) {
    this.kernel.write(address, new Uint8Array(Uint32Array.from(words).buffer));
    return address;
  }

  putText(address, text) {
    this.kernel.write(address, Buffer.from(text));
    return address;
  }

  word = (address = OUT) => Buffer.from(this.kernel.read(address, 4)).readUInt32LE();
  long = (address = OUT) => Number(Buffer.from(this.kernel.read(address, 8)).readBigUInt64LE());
  text = (address, length) => Buffer.from(this.kernel.read(address, length)).toString();
  ofType = (type) => this.facts.filter((fact) => fact.type === type);
  posted = () => this.ofType('notification.posted').map(({ notification }) => notification);

  handle(status) {
    expect(status).toBe(S.OKAY);
    return this.word();
  }

  setup({ irq = 41, ring = RING, size = 128, out = OUT } = {}) {
    return this.kernel.mvSetupNotifications(this.put(PARAMS, irq, ring, size), out);
  }

  request({ version = 1, center = this.center, out = OUT } = {}) {
    return this.kernel.mvRequestNetwork(this.put(PARAMS, version, center, 7), out);
  }

  open(given = {}) {
    const {
      version = 1,
      center = this.center,
      network = this.network,
      type = CONFIGFETCH,
      endpoint = '',
    } = given;
    const { receive = RECEIVE, receiveSize = 512, send = SEND, sendSize = 512, out = OUT } = given;
    const text = [this.putText(DATA, endpoint), endpoint.length];
    this.put(PARAMS, version, center, 9, network, receive, receiveSize, send, sendSize, type, ...text);
    return this.kernel.mvOpenChannel(PARAMS, out);
  }

  close(handle) {
    return this.kernel.mvCloseChannel(this.put(OUT, handle));
  }
}
