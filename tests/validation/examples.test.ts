import { Workspace } from '../support/product';

const here = new Workspace();

describe('the examples', () => {
  const mean = ({ metrics }, metric) => metrics[metric].mean;

  it('show that jitter ends a storm sooner, with fewer turned away', async () => {
    const { variants } = await here.json(
      'compare',
      'storm',
      'storm-jitter',
      '--devices',
      '2000',
      '--seeds',
      '2',
    );
    for (const metric of ['gateway.load.peak', 'gateway.rejected', 'recovery.p99'])
      expect(mean(variants[1], metric)).toBeLessThan(mean(variants[0], metric) / 2);
  });

  it('show that a slower rollout spares the config service', async () => {
    const { variants } = await here.json('compare', 'rollout', '--set', 'faults[0].over=15m', '--seeds', '2');
    expect(variants.map((variant) => mean(variant, 'config.failures') > 0.1)).toEqual([true, false]);
  });

  it('show a storm that never ends, and the outage that is long enough to start it', async () => {
    const { stdout } = await here.run('simulate', 'endless-storm', '--fleet', 'e', '--duration', '7m');
    expect(stdout).toMatch(/The fleet did not recover: 3m after the fault ended, 1,[12]\d\d devices/);
    const vary = ['--vary', 'faults[0].for=10s..40s', '--points', '2', '--seeds', '2', '--duration', '6m'];
    const { tipping } = await here.json('sweep', 'endless-storm', ...vary);
    expect(tipping.fails / tipping.recovers).toBeLessThanOrEqual(1.1);
    expect(tipping.courses.fails.inTrouble.at(-1)).toBeGreaterThan(
      100 * tipping.courses.recovers.inTrouble.at(-1),
    );
  });
});
