import {
  BUFFER_BLOCK_BYTES,
  type Kernel,
  MvNotification,
  NONE,
  RAM_BYTES,
  RAM_START,
  without,
} from '@fleet-twin/microvisor';

export interface Ring {
  handle: number;
  readonly irq: number;
  readonly address: number;
  readonly slots: number;
  readSlot: number;
  /** At least this many are waiting, as far as its interrupts and the last look at it tell. */
  records: number;
}

/** The buffers of one channel, or the log's. */
export interface Region {
  handle: number;
  readonly address: number;
  readonly size: number;
}

/** Room for the largest result that a call writes. */
const OUT_BYTES = 16;
/** Room for the largest struct, which always has to fit. */
const PARAMS_BYTES = 64;
const RAM_END = RAM_START + RAM_BYTES;

export function inBlocks(bytes: number): number {
  return Math.ceil(bytes / BUFFER_BLOCK_BYTES) * BUFFER_BLOCK_BYTES;
}

/**
 * Where typed firmware keeps things in its device's RAM. Rings are placed from the bottom, with the scratch
 * space of a call right above them, so that most devices touch only two pages. Buffers are placed from the top.
 */
export class Layout {
  /** Lowest first. */
  rings: readonly Ring[] = NONE;
  /** Highest first. */
  regions: readonly Region[] = NONE;
  /** Where a call writes its result. */
  out = RAM_START;

  constructor(readonly kernel: Kernel) {}

  /** Where a call's struct goes. */
  get params(): number {
    return this.out + OUT_BYTES;
  }

  set(offset: number, value: number): void {
    this.kernel.ram.writeUint32(this.params + offset, value);
  }

  result(offset = 0): number {
    return this.kernel.ram.readUint32(this.out + offset);
  }

  /** For a call that takes a handle by address. */
  handleAt(handle: number): number {
    this.kernel.ram.writeUint32(this.out, handle);
    return this.out;
  }

  /** The scratch space from an address up to the lowest buffer. */
  roomAt(address: number): number {
    return (this.regions.at(-1)?.address ?? RAM_END) - address;
  }

  checkRoom(address: number, bytes: number): void {
    checkFits(bytes, this.roomAt(address));
  }

  /** Copies bytes into scratch space, and returns the address after them. */
  put(address: number, bytes: Uint8Array): number {
    this.checkRoom(address, bytes.length);
    this.kernel.ram.write(address, bytes);
    return address + bytes.length;
  }

  /** In the lowest gap that is large enough. */
  addRing(irq: number, slots: number): Ring {
    const { rings } = this;
    const size = slots * MvNotification.size;
    let address = RAM_START;
    let index = 0;
    for (; index < rings.length && address + size > rings[index]!.address; index++)
      address = endOf(rings[index]!);
    this.checkRoom(address + OUT_BYTES + PARAMS_BYTES, size);
    this.put(address, new Uint8Array(size));
    const ring = { handle: 0, irq, address, slots, readSlot: 0, records: 0 };
    this.setRings(rings.toSpliced(index, 0, ring));
    return ring;
  }

  removeRing(ring: Ring): void {
    this.setRings(without(this.rings, ring));
  }

  /** The highest gap that is large enough. `size` is a number of whole blocks. */
  allocate(size: number): Region {
    const { regions } = this;
    let end = RAM_END;
    let index = 0;
    for (; index < regions.length && regions[index]!.address + regions[index]!.size > end - size; index++)
      end = regions[index]!.address;
    checkFits(size, end - (this.params + PARAMS_BYTES));
    const region = { handle: 0, address: end - size, size };
    this.regions = regions.length === 0 ? [region] : regions.toSpliced(index, 0, region);
    return region;
  }

  free(region: Region | undefined): void {
    if (region) this.regions = without(this.regions, region);
  }

  /**
   * For when the firmware waits. Without a buffer or a record, nothing in RAM is needed again, and its pages
   * go to the device that wakes next, while they are still in the processor's cache.
   */
  rest(): void {
    if (this.regions.length === 0 && !this.kernel.hasUnhandledRecords) this.kernel.ram.wipeAll();
  }

  private setRings(rings: readonly Ring[]): void {
    this.rings = rings;
    this.out = rings.length > 0 ? endOf(rings.at(-1)!) : RAM_START;
  }
}

function endOf({ address, slots }: Ring): number {
  return address + slots * MvNotification.size;
}

function checkFits(bytes: number, room: number): void {
  if (bytes > room)
    throw new RangeError(`Out of memory: ${bytes} more bytes do not fit the device's 512 KiB.`);
}
