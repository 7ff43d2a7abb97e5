import { Memory } from './memory';
import { PagePool } from './pages';
import { RAM, RAM_END } from './testing/rig';

it('is backed only where written, and a reused page shows nothing of its last owner', () => {
  const pool = new PagePool();
  const [first, second] = [new Memory(pool), new Memory(pool)];
  expect(first.read(RAM, 512 * 1024).every((byte) => byte === 0)).toBe(true);
  first.writeUint32(RAM_END - 4, 0x04030201);
  expect([...first.read(RAM_END - 4, 4)]).toEqual([1, 2, 3, 4]);
  expect(pool.bytesInUse).toBe(128);

  first.wipe(RAM, 512 * 1024);
  second.writeUint8(RAM, 9);
  expect([second.readUint32(RAM + 124), first.readUint8(RAM), pool.bytesInUse]).toEqual([0, 0, 128]);
});

it('keeps every byte of RAM apart, until all of it is wiped', () => {
  const pool = new PagePool();
  const memory = new Memory(pool);
  const bytes = Uint8Array.from(
    { length: 512 * 1024 - 3 },
    (_, index) => (index + (index >> 7) + (index >> 15)) % 251,
  );
  memory.write(RAM + 3, bytes);
  expect(Buffer.compare(memory.read(RAM + 3, bytes.length), bytes)).toBe(0);
  memory.wipeAll();
  expect([pool.bytesInUse, memory.readUint32(RAM + 256 * 1024)]).toEqual([0, 0]);
});
