import { ok } from './application';

export const IRQ = 41;

/** An MvNotificationSetup. */
export function centerSetup(app, { irq = IRQ, size = 256, ring = app.allocate(size, 8, 0) } = {}) {
  return app.struct({ 0: irq, 4: ring, 8: size });
}

export function openCenter(app, { irq = IRQ, size = 256, ring = app.allocate(size, 8, 0) } = {}) {
  const handleAt = app.out();
  ok(app.mv.mvSetupNotifications(centerSetup(app, { irq, size, ring }), handleAt));
  let next = 0;

  /** An MvNotification. */
  function record(slot) {
    const at = ring + 16 * slot;
    return { microseconds: app.u64(at), type: app.u32(at + 8), tag: app.u32(at + 12) };
  }

  /** The records that are waiting, each marked as handled. */
  function take() {
    const records = [];
    for (; record(next).type !== 0; next = (next + 1) % (size / 16)) {
      records.push(record(next));
      app.setU32(ring + 16 * next + 8, 0);
    }
    return records;
  }

  const takeTypes = () => take().map(({ type }) => type);
  return { handle: app.u32(handleAt), handleAt, ring, record, take, takeTypes };
}
