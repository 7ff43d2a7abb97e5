export const PAGE_BITS = 7;
export const PAGE_BYTES = 1 << PAGE_BITS;

const SLAB_PAGE_BITS = 9;
const SLAB_PAGES = 1 << SLAB_PAGE_BITS;

/**
 * The backing store that all devices of a fleet share. A page is a number, not an object, since a typed
 * array per device would cost more than the few hundred bytes that most devices touch.
 */
export class PagePool {
  private readonly slabs: DataView[] = [];
  private readonly free: number[] = [];
  private allocated = 0;

  get bytesInUse(): number {
    return (this.allocated - this.free.length) * PAGE_BYTES;
  }

  /** A page of zeros. */
  take(): number {
    const reused = this.free.pop();
    if (reused !== undefined) return reused;
    if (this.allocated % SLAB_PAGES === 0)
      this.slabs.push(new DataView(new ArrayBuffer(SLAB_PAGES * PAGE_BYTES)));
    return this.allocated++;
  }

  give(page: number): void {
    const [slab, start] = [this.slabOf(page), this.startOf(page)];
    for (let at = 0; at < PAGE_BYTES; at += 8) slab.setFloat64(start + at, 0, true);
    this.free.push(page);
  }

  slabOf(page: number): DataView {
    return this.slabs[page >> SLAB_PAGE_BITS]!;
  }

  /** Where the page starts in its slab. */
  startOf(page: number): number {
    return (page & (SLAB_PAGES - 1)) << PAGE_BITS;
  }
}
