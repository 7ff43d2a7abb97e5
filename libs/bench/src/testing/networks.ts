import { ok, SECOND_US } from './application';
import { openCenter } from './centers';

export const NETWORK_TAG = 0xfeed_0001;
/** How long the bench takes to connect. */
export const CONNECT_US = 4.5 * SECOND_US;

/** An MvRequestNetworkParams. */
export function networkParams(app, centerHandle, { version = 1, tag = NETWORK_TAG } = {}) {
  return app.struct({ 0: version, 4: centerHandle, 8: tag });
}

export function requestNetwork(app, center = openCenter(app), tag = NETWORK_TAG) {
  const handleAt = app.out();
  ok(app.mv.mvRequestNetwork(networkParams(app, center.handle, { tag }), handleAt));
  return { handle: app.u32(handleAt), handleAt, center };
}

/** Waits for the connection and the first check-in. */
export function awaitConnection(app) {
  app.mv.advance(CONNECT_US);
  app.settle();
}

/** A network handle on a connected device, with nothing waiting in its center. */
export function connect(app, center = openCenter(app)) {
  awaitConnection(app);
  return requestNetwork(app, center);
}

export function networkStatus(app, network) {
  const out = app.out();
  ok(app.mv.mvGetNetworkStatus(network.handle, out));
  return app.u32(out);
}

export function networkReasons(app) {
  const [reasonsOut, handlesOut] = [app.out(), app.out()];
  ok(app.mv.mvGetNetworkReasons(reasonsOut, handlesOut));
  return { reasons: app.u32(reasonsOut), handles: app.u32(handlesOut) };
}
