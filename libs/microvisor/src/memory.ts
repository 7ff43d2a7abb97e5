import { PAGE_BITS, PAGE_BYTES, type PagePool } from './pages';

export const RAM_START = 0x2000_0000;
export const RAM_BYTES = 512 * 1024;

const PAGES = RAM_BYTES / PAGE_BYTES;
const IN_PAGE = PAGE_BYTES - 1;

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** UTF-8, with any byte-order mark kept. */
export function textOf(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function inRam(address: number, length: number): boolean {
  return address >= RAM_START && address + length <= RAM_START + RAM_BYTES;
}

/** The pointer of data that is empty is never followed, so it may be anything. */
export function isReadable(address: number, length: number): boolean {
  return length === 0 || inRam(address, length);
}

export function overlap(start: number, length: number, otherStart: number, otherLength: number): boolean {
  return length > 0 && start < otherStart + otherLength && otherStart < start + length;
}

/** Firmware mostly uses the two ends of RAM. Their pages take turns, which keeps a device's table short. */
function slotOf(address: number): number {
  const page = (address - RAM_START) >> PAGE_BITS;
  return page < PAGES / 2 ? 2 * page : 2 * (PAGES - page) - 1;
}

const emptyTable = () => new Array<number | undefined>(4);
/** Shared by all whose RAM is blank, and never written. */
const NO_PAGES = emptyTable();

/** One device's RAM, little-endian, backed only where written. Callers check addresses first. */
export class Memory {
  /** By `slotOf`. */
  private pages = NO_PAGES;

  constructor(private readonly pool: PagePool) {}

  readUint8(address: number): number {
    const page = this.pages[slotOf(address)];
    return page === undefined
      ? 0
      : this.pool.slabOf(page).getUint8(this.pool.startOf(page) + (address & IN_PAGE));
  }

  writeUint8(address: number, value: number): void {
    const page = this.backedPage(address);
    this.pool.slabOf(page).setUint8(this.pool.startOf(page) + (address & IN_PAGE), value);
  }

  readUint32(address: number): number {
    if ((address & IN_PAGE) > PAGE_BYTES - 4) {
      return new DataView(this.read(address, 4).buffer).getUint32(0, true);
    }
    const page = this.pages[slotOf(address)];
    if (page === undefined) return 0;
    return this.pool.slabOf(page).getUint32(this.pool.startOf(page) + (address & IN_PAGE), true);
  }

  writeUint32(address: number, value: number): void {
    if ((address & IN_PAGE) > PAGE_BYTES - 4) {
      for (let byte = 0; byte < 4; byte++) this.writeUint8(address + byte, value >>> (8 * byte));
      return;
    }
    const page = this.backedPage(address);
    this.pool.slabOf(page).setUint32(this.pool.startOf(page) + (address & IN_PAGE), value, true);
  }

  /** Exact below 2^53, which both clocks stay under. */
  readUint64(address: number): number {
    return this.readUint32(address) + this.readUint32(address + 4) * 2 ** 32;
  }

  writeUint64(address: number, value: number): void {
    this.writeUint32(address, value >>> 0);
    this.writeUint32(address + 4, Math.floor(value / 2 ** 32));
  }

  read(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const offset = (address + done) & IN_PAGE;
      const end = Math.min(length, done + PAGE_BYTES - offset);
      const page = this.pages[slotOf(address + done)];
      if (page !== undefined) {
        const slab = this.pool.slabOf(page);
        for (let at = this.pool.startOf(page) + offset; done < end;) bytes[done++] = slab.getUint8(at++);
      }
      done = end;
    }
    return bytes;
  }

  write(address: number, bytes: ArrayLike<number>): void {
    for (let done = 0; done < bytes.length;) {
      const offset = (address + done) & IN_PAGE;
      const end = Math.min(bytes.length, done + PAGE_BYTES - offset);
      const page = this.backedPage(address + done);
      const slab = this.pool.slabOf(page);
      for (let at = this.pool.startOf(page) + offset; done < end;) slab.setUint8(at++, bytes[done++]!);
    }
  }

  /** Bytes as characters, one each. `readText` reads UTF-8. */
  readLatin1(address: number, length: number): string {
    let text = '';
    for (let index = 0; index < length; index++) text += String.fromCharCode(this.readUint8(address + index));
    return text;
  }

  readText(address: number, length: number): string {
    return textOf(this.read(address, length));
  }

  /** Zeroes a range of whole pages, and returns them to the pool. */
  wipe(address: number, length: number): void {
    for (let at = address; at < address + length; at += PAGE_BYTES) {
      const slot = slotOf(at);
      if (slot < this.pages.length) this.release(slot);
    }
  }

  wipeAll(): void {
    for (let slot = 0; slot < this.pages.length; slot++) this.release(slot);
    this.pages = NO_PAGES;
  }

  private release(slot: number): void {
    const page = this.pages[slot];
    if (page === undefined) return;
    this.pool.give(page);
    this.pages[slot] = undefined;
  }

  private backedPage(address: number): number {
    if (this.pages === NO_PAGES) this.pages = emptyTable();
    return (this.pages[slotOf(address)] ??= this.pool.take());
  }
}
