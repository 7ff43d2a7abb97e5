/** What all Leases must do. `pair` gives the views that two processes have of the same ones. */
export function leasesContract(pair) {
  it('has one holder for each name until it is released, and shows its note', async () => {
    const [one, other] = await pair();
    const lease = await one.take('a b:😀', { note: 'job 7' });
    await other.take('a');
    expect([await other.tryTake('a b:😀'), await one.tryTake('a')]).toEqual([undefined, undefined]);
    expect([await other.noteOn('a b:😀'), await one.noteOn('a'), await one.noteOn('c')]).toEqual([
      'job 7',
      '',
      undefined,
    ]);
    await lease.release();
    expect(await other.noteOn('a b:😀')).toBeUndefined();
    await other.take('a b:😀', { note: 'next' });
    expect([await one.noteOn('a b:😀'), lease.lost.aborted]).toEqual(['next', false]);
  });
}
