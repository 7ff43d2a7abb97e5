import { Application } from '../../testing/application';
import { Status } from '../../testing/header';

/** `call` is the system call that the case is filed under. It fails the test on any other status. */
type Run = (app: Application, call: (...args: number[]) => void) => void;

/** Call, then status, then the description of each case. */
export type Cases = Record<string, Record<string, Record<string, Run>>>;

/** What the cloud holds in every case. */
const CLOUD = {
  configs: [
    { key: 'mode', value: 'eco' },
    { key: 'large', value: 'x'.repeat(600) },
  ],
  http: () => ({ statusCode: 201, headers: { Server: 'twin', 'Content-Length': '8' }, body: 'accepted' }),
};

/** The failures that write something: bytes to the send buffer, or the free space. */
const FAILURES_THAT_WRITE = [
  'mvWriteChannel INVALIDBUFFERSIZE',
  'mvWriteChannel LATEFAULT',
  'mvWriteChannelStream LATEFAULT',
];

export function listCases(tables: Cases[]) {
  return tables
    .flatMap((table) => Object.entries(table))
    .flatMap(([call, statuses]) =>
      Object.entries(statuses).flatMap(([status, cases]) =>
        Object.entries(cases).map(([description, run]) => ({ call, status, description, run })),
      ),
    );
}

/**
 * The harness makes the call itself, so a case cannot pass on a status from some other call, or on none. Any
 * other failure must also leave RAM as it was: outputs, handles and notification rings.
 */
export function runCase({ call, status, run }) {
  const app = new Application(CLOUD);
  const mayWrite = status === 'OKAY' || FAILURES_THAT_WRITE.includes(`${call} ${status}`);
  let [made, passed] = [0, 0];
  run(app, (...args) => {
    made++;
    const before = app.snapshot();
    expect(nameOf(app.mv[call](...args))).toBe(status);
    if (!mayWrite && !app.snapshot().equals(before)) throw new Error(`${call} failed, yet it wrote to RAM.`);
    passed++;
  });
  if (made === 0) throw new Error(`The case never called ${call}.`);
  // What an interrupt handler throws need not reach the test.
  if (passed < made) throw new Error(`A check of ${call} failed, and the failure was caught.`);
}

function nameOf(code) {
  return Object.keys(Status).find((name) => Status[name] === code) ?? code;
}
