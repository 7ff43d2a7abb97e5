import { createDecipheriv, hkdfSync } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Keyring } from './keyring';

const root = mkdtempSync(join(tmpdir(), 'fleet-twin-keys-'));
afterAll(() => rmSync(root, { recursive: true }));
let file;
beforeEach(() => (file = join(mkdtempSync(join(root, 'data.')), 'secret.key')));

const KEY = 'k'.repeat(32);
const place = { accountId: 7, holder: 'pump-7', key: 'pin' };

it('seals with AES-256-GCM under a derived key, and with a new nonce each time', () => {
  const keyring = new Keyring({ key: KEY, file });
  const sealed = keyring.seal(place, 'é\n');
  const body = Buffer.from(sealed.split('.')[2], 'base64');
  const key = Buffer.from(hkdfSync('sha256', KEY, 'fleet-twin', 'secrets', 32));
  const decipher = createDecipheriv('aes-256-gcm', key, body.subarray(0, 12));
  decipher.setAAD(Buffer.from('[7,"pump-7","pin"]')).setAuthTag(body.subarray(-16));
  expect(Buffer.concat([decipher.update(body.subarray(12, -16)), decipher.final()]).toString()).toBe('é\n');
  expect(keyring.seal(place, 'é\n')).not.toBe(sealed);
  expect(existsSync(file)).toBe(false);
});

it.each([{ accountId: 8 }, { holder: 'pump-8' }, { holder: undefined }, { key: 'pun' }])(
  'does not open a secret that has been moved to %j',
  (other) => {
    const keyring = new Keyring({ file });
    const sealed = keyring.seal(place, '4711');
    expect(keyring.open(place, sealed)).toBe('4711');
    expect(() => keyring.open({ ...place, ...other }, sealed)).toThrow('damaged');
  },
);

it('opens the secrets of both keys after a rotation that was cut off, and only the new once it is done', async () => {
  const keyring = new Keyring({ file });
  const sealed = [keyring.seal(place, 'old')];
  const cutOff = keyring.rotate(async () => {
    sealed.push(keyring.seal(place, 'new'));
    throw new Error('killed');
  });
  await expect(cutOff).rejects.toThrow('killed');
  const restarted = new Keyring({ file });
  expect(sealed.map((text) => restarted.open(place, text))).toEqual(['old', 'new']);

  await restarted.rotate(async () => void sealed.push(restarted.seal(place, 'last')));
  expect(new Keyring({ file }).open(place, sealed[2])).toBe('last');
  expect(() => new Keyring({ file }).open(place, sealed[0])).toThrow('The secret key is wrong');
});

it('reads a key file that an editor has saved again, and leaves a damaged one alone', () => {
  const sealed = new Keyring({ key: KEY, file }).seal(place, '4711');
  writeFileSync(file, `\uFEFF${KEY} \r\n\r\n`, 'utf16le');
  expect(new Keyring({ file }).open(place, sealed)).toBe('4711');
  writeFileSync(file, 'short');
  expect(() => new Keyring({ file }).seal(place, '4711')).toThrow('is damaged');
  expect(readFileSync(file, 'utf8')).toBe('short');
});
