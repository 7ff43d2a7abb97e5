import { badPointers, ok } from '../../testing/application';
import { centerSetup, IRQ, openCenter } from '../../testing/centers';
import { openChannel } from '../../testing/channels';
import { RAM_END } from '../../testing/header';
import { requestNetwork } from '../../testing/networks';
import type { Cases } from './harness';

function openCenters(app, count) {
  return Array.from({ length: count }, (_, irq) => openCenter(app, { irq, size: 32 }));
}

export const NOTIFICATION_CASES: Cases = {
  mvSetupNotifications: {
    OKAY: {
      'the smallest ring, 32 bytes, gets a handle that is not 0': (app, call) => {
        const out = app.variable(0);
        call(centerSetup(app, { size: 32 }), out);
        expect(app.u32(out)).not.toBe(0);
      },
      'the ring is 48 bytes, and aligned to 8 but not to 16': (app, call) => {
        call(centerSetup(app, { size: 48, ring: app.allocate(64, 16) + 8 }), app.out());
      },
      'the ring ends where RAM does': (app, call) => {
        call(centerSetup(app, { size: 32, ring: RAM_END - 32 }), app.out());
      },
      'the IRQ is the first or the last, 0 or 124': (app, call) => {
        for (const irq of [0, 124]) call(centerSetup(app, { irq }), app.out());
      },
      "the ring touches another center's on either side": (app, call) => {
        const ring = app.allocate(96);
        openCenter(app, { size: 32, ring: ring + 32 });
        call(centerSetup(app, { irq: 1, size: 32, ring }), app.out());
        call(centerSetup(app, { irq: 2, size: 32, ring: ring + 64 }), app.out());
      },
      'the 32nd center gets a handle of its own': (app, call) => {
        const [others, out] = [openCenters(app, 31), app.out()];
        call(centerSetup(app), out);
        expect(new Set([...others.map(({ handle }) => handle), app.u32(out)]).size).toBe(32);
      },
    },
    PARAMETERFAULT: {
      'the setup is outside RAM': (app, call) => {
        for (const bad of badPointers()) call(bad, app.out());
      },
      'the ring is outside RAM': (app, call) => {
        for (const ring of badPointers(16)) call(centerSetup(app, { ring }), app.out());
      },
      'the handle pointer is outside RAM, and the IRQ and ring stay free': (app, call) => {
        const setup = centerSetup(app);
        for (const bad of badPointers()) call(setup, bad);
        ok(app.mv.mvSetupNotifications(setup, app.out()));
      },
    },
    INVALIDBUFFERSIZE: {
      'the ring is under 32 bytes': (app, call) => {
        for (const size of [0, 16]) call(centerSetup(app, { size }), app.out());
      },
      'the ring is not a multiple of 16 bytes': (app, call) => {
        for (const size of [33, 40, 47]) call(centerSetup(app, { size }), app.out());
      },
    },
    INVALIDBUFFERALIGNMENT: {
      'the ring is not aligned to 8': (app, call) => {
        for (const skew of [1, 4]) call(centerSetup(app, { ring: app.allocate(264) + skew }), app.out());
      },
    },
    BUFFERALREADYINUSE: {
      'another center has the same ring': (app, call) => {
        call(centerSetup(app, { irq: 45, ring: openCenter(app).ring }), app.out());
      },
      "the ring overlaps another center's at either end, or surrounds it": (app, call) => {
        const ring = app.allocate(96);
        openCenter(app, { size: 32, ring: ring + 32 });
        call(centerSetup(app, { irq: 45, size: 32, ring: ring + 8 }), app.out());
        call(centerSetup(app, { irq: 45, size: 32, ring: ring + 56 }), app.out());
        call(centerSetup(app, { irq: 45, size: 96, ring }), app.out());
      },
    },
    INVALIDINTERRUPT: {
      'the chip has no such IRQ': (app, call) => {
        for (const irq of [125, 0xffff_ffff]) call(centerSetup(app, { irq }), app.out());
      },
      'another center has the IRQ': (app, call) => {
        openCenter(app, { irq: IRQ });
        call(centerSetup(app, { irq: IRQ }), app.out());
      },
    },
    TOOMANYNOTIFICATIONBUFFERS: {
      'a 33rd center is refused until one closes': (app, call) => {
        const [[first], setup] = [openCenters(app, 32), centerSetup(app)];
        call(setup, app.out());
        ok(app.mv.mvCloseNotifications(first.handleAt));
        ok(app.mv.mvSetupNotifications(setup, app.out()));
      },
    },
  },

  mvCloseNotifications: {
    OKAY: {
      'the handle is zeroed, and the IRQ and ring can be used again': (app, call) => {
        const { handleAt, ring } = openCenter(app, { irq: IRQ });
        call(handleAt);
        expect(app.u32(handleAt)).toBe(0);
        openCenter(app, { irq: IRQ, ring });
      },
      'a network and a channel still use the center': (app, call) => {
        call(openChannel(app).center.handleAt);
      },
    },
    PARAMETERFAULT: {
      'the handle pointer is outside RAM': (app, call) => {
        for (const bad of badPointers()) call(bad);
      },
    },
    INVALIDHANDLE: {
      'the handle is 0': (app, call) => {
        openCenter(app);
        call(app.variable(0));
      },
      'the handle is a copy of one that was closed': (app, call) => {
        const { handle, handleAt } = openCenter(app);
        ok(app.mv.mvCloseNotifications(handleAt));
        call(app.variable(handle));
      },
      "the handle is a network's": (app, call) => call(requestNetwork(app).handleAt),
      "the handle is a channel's": (app, call) => call(openChannel(app).handleAt),
    },
  },
};
