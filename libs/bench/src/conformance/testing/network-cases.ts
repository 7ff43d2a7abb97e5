import { badPointers, ok } from '../../testing/application';
import { openCenter } from '../../testing/centers';
import { openChannel } from '../../testing/channels';
import { NetworkReason, NetworkStatus } from '../../testing/header';
import {
  awaitConnection,
  connect,
  networkParams,
  networkReasons,
  requestNetwork,
} from '../../testing/networks';
import type { Cases } from './harness';

function requestNetworks(app, center, count) {
  return Array.from({ length: count }, () => requestNetwork(app, center));
}

function invalidHandleCases(argsFor) {
  return {
    'the handle is 0': (app, call) => {
      requestNetwork(app);
      call(...argsFor(app, 0));
    },
    'the handle is a copy of one that was released': (app, call) => {
      const { handle, handleAt } = requestNetwork(app);
      ok(app.mv.mvReleaseNetwork(handleAt));
      call(...argsFor(app, handle));
    },
    "the handle is a center's or a channel's": (app, call) => {
      const channel = openChannel(app);
      for (const { handle } of [channel.center, channel]) call(...argsFor(app, handle));
    },
  };
}

export const NETWORK_CASES: Cases = {
  mvRequestNetwork: {
    OKAY: {
      'the device has not connected yet, and the handle is not 0': (app, call) => {
        const out = app.variable(0);
        call(networkParams(app, openCenter(app).handle), out);
        expect(app.u32(out)).not.toBe(0);
      },
      'the 128th request gets a handle of its own': (app, call) => {
        const [center, out] = [openCenter(app), app.out()];
        const others = requestNetworks(app, center, 127);
        call(networkParams(app, center.handle), out);
        expect(new Set([...others.map(({ handle }) => handle), app.u32(out)]).size).toBe(128);
        expect(networkReasons(app).handles).toBe(128);
      },
    },
    PARAMETERFAULT: {
      'the params are outside RAM': (app, call) => {
        for (const bad of badPointers()) call(bad, app.out());
      },
      'the handle pointer is outside RAM, so no handle is taken and no notification follows': (app, call) => {
        const center = openCenter(app);
        for (const bad of badPointers()) call(networkParams(app, center.handle), bad);
        awaitConnection(app);
        expect(networkReasons(app).handles).toBe(0);
        expect(center.take()).toEqual([]);
      },
      "the center's handle is 0, or of another kind": (app, call) => {
        for (const handle of [0, requestNetwork(app).handle]) call(networkParams(app, handle), app.out());
      },
      'the center has been closed': (app, call) => {
        const { handle, handleAt } = openCenter(app);
        ok(app.mv.mvCloseNotifications(handleAt));
        call(networkParams(app, handle), app.out());
      },
      'a 129th handle is refused until one is released': (app, call) => {
        const center = openCenter(app);
        const [first] = requestNetworks(app, center, 128);
        call(networkParams(app, center.handle), app.out());
        expect(networkReasons(app).handles).toBe(128);
        ok(app.mv.mvReleaseNetwork(first.handleAt));
        requestNetwork(app, center);
      },
    },
    UNSUPPORTEDSTRUCTUREVERSION: {
      'the version is not 1, and no notification follows': (app, call) => {
        const center = openCenter(app);
        for (const version of [0, 2]) call(networkParams(app, center.handle, { version }), app.out());
        awaitConnection(app);
        expect(center.take()).toEqual([]);
      },
    },
  },

  mvGetNetworkStatus: {
    OKAY: {
      'a device that has just booted is CONNECTING': (app, call) => {
        const out = app.out();
        call(requestNetwork(app).handle, out);
        expect(app.u32(out)).toBe(NetworkStatus.CONNECTING);
      },
      'a device that is online is CONNECTED': (app, call) => {
        const out = app.out();
        call(connect(app).handle, out);
        expect(app.u32(out)).toBe(NetworkStatus.CONNECTED);
      },
    },
    PARAMETERFAULT: {
      'the status pointer is outside RAM': (app, call) => {
        const { handle } = requestNetwork(app);
        for (const bad of badPointers()) call(handle, bad);
      },
      'the status pointer is in a protected send buffer': (app, call) => {
        const { network, send } = openChannel(app);
        call(network.handle, send);
      },
    },
    INVALIDHANDLE: invalidHandleCases((app, handle) => [handle, app.out()]),
  },

  mvReleaseNetwork: {
    OKAY: {
      'the handle is zeroed and no longer counted': (app, call) => {
        const { handleAt, center } = requestNetwork(app);
        requestNetwork(app, center);
        call(handleAt);
        expect(app.u32(handleAt)).toBe(0);
        expect(networkReasons(app).handles).toBe(1);
      },
      'a channel is still open on the handle': (app, call) => call(openChannel(app).network.handleAt),
    },
    PARAMETERFAULT: {
      'the handle pointer is outside RAM': (app, call) => {
        for (const bad of badPointers()) call(bad);
      },
    },
    INVALIDHANDLE: invalidHandleCases((app, handle) => [app.variable(handle)]),
  },

  mvGetNetworkReasons: {
    OKAY: {
      'before any request it gives the reasons of a cold boot, and no handles': (app, call) => {
        const { NEVERUSEDNETWORKAPI, RTCNOTSET, COLDBOOTCONNECTION } = NetworkReason;
        const [reasonsOut, handlesOut] = [app.out(), app.out()];
        call(reasonsOut, handlesOut);
        expect(app.u32(reasonsOut)).toBe(NEVERUSEDNETWORKAPI | RTCNOTSET | COLDBOOTCONNECTION);
        expect(app.u32(handlesOut)).toBe(0);
      },
      'with two handles on a connected device it gives USINGNETWORK and 2': (app, call) => {
        const [reasonsOut, handlesOut] = [app.out(), app.out()];
        requestNetwork(app, connect(app).center);
        call(reasonsOut, handlesOut);
        expect([app.u32(reasonsOut), app.u32(handlesOut)]).toEqual([NetworkReason.USINGNETWORK, 2]);
      },
    },
    PARAMETERFAULT: {
      'the reasons pointer is outside RAM': (app, call) => {
        for (const bad of badPointers()) call(bad, app.out());
      },
      'the count pointer is outside RAM': (app, call) => {
        for (const bad of badPointers()) call(app.out(), bad);
      },
    },
  },
};
