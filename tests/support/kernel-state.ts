import { reasonNames } from '@fleet-twin/events';

/** The parts of a twin that the kernel's own tables can confirm, in the kernel's terms. */
export function asKernelState(twin) {
  const ended = Object.values(twin.config.outcomes).reduce((sum, count) => sum + count);
  const { posted, handled, overrun, dropped } = twin.notifications;
  return {
    boot: twin.boot,
    ...twin.network,
    networkHandles: twin.handles.network,
    centers: twin.handles.notification,
    openChannels: twin.channels.map(({ channel, channelType }) => ({ channel, channelType })),
    fetchesUnderWay: twin.config.requests - ended,
    httpUnderWay: twin.http.requests - twin.http.succeeded - twin.http.failed,
    configReads: twin.config.reads.map(({ scope, store, key, version }) => ({ scope, store, key, version })),
    notificationsUnhandled: posted - handled - overrun - dropped,
    wallOffsetUs: twin.clock.offsetUs ?? undefined,
  };
}

export function realState({ kernel }) {
  const state = kernel.inspect();
  return { ...state, reasons: reasonNames(state.reasons) };
}
