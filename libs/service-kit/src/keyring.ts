import { InputError } from '@fleet-twin/events';
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { KEY_TEXT_LENGTH_MIN, KeyFile } from './key-file';

// A sealed secret is text: 1.<id of its key>.<nonce, ciphertext and tag, in Base64>. The cipher is AES-256-GCM.
// The secret's place is authenticated with it, so it opens nowhere else.

const FORMAT = '1';
const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export interface KeySettings {
  /** FLEET_TWIN_SECRET_KEY. With it, the file is used only to move away from. */
  readonly key?: string | undefined;
  /** FLEET_TWIN_OLD_SECRET_KEY, which opens but never seals. */
  readonly oldKey?: string | undefined;
  /** A cluster has none, as its processes share no disk. */
  readonly file?: string | undefined;
}

export interface SecretPlace {
  readonly accountId: number;
  /** The device whose own entry it is, or '' for the entry of every device. Undefined for the account. */
  readonly holder: string | undefined;
  readonly key: string;
}

export class WrongKey extends InputError {}

interface Key {
  readonly id: string;
  readonly bytes: Buffer;
}

function keyFrom(text: string): Key {
  const derive = (purpose: string, length: number) =>
    Buffer.from(hkdfSync('sha256', text, 'fleet-twin', purpose, length));
  return { id: derive('id', 6).toString('hex'), bytes: derive('secrets', 32) };
}

function keyOfSetting(name: string, text: string | undefined): Key | undefined {
  if (text === undefined) return undefined;
  if (text.length >= KEY_TEXT_LENGTH_MIN) return keyFrom(text);
  throw new InputError(
    `${name}: must have at least ${KEY_TEXT_LENGTH_MIN} characters. Make one with: openssl rand -hex 32`,
  );
}

function label({ accountId, holder, key }: SecretPlace): Buffer {
  return Buffer.from(JSON.stringify([accountId, holder ?? null, key]));
}

/** The keys that secrets are encrypted with. */
export class Keyring {
  private readonly file: KeyFile | undefined;
  private readonly setting: Key | undefined;
  private current: Key | undefined;
  /** By id. A retired key stays, for replies that are on their way. */
  private readonly known = new Map<string, Key>();

  constructor({ key, oldKey, file }: KeySettings) {
    this.file = file === undefined ? undefined : new KeyFile(file);
    this.current = this.setting = keyOfSetting('FLEET_TWIN_SECRET_KEY', key);
    for (const each of [this.setting, keyOfSetting('FLEET_TWIN_OLD_SECRET_KEY', oldKey)])
      if (each) this.known.set(each.id, each);
  }

  /** The fingerprint of FLEET_TWIN_SECRET_KEY, if that is set. */
  get settingId(): string | undefined {
    return this.setting?.id;
  }

  /** Without a setting, the first call makes the file. */
  seal(place: SecretPlace, value: string): string {
    const { id, bytes } = (this.current ??= this.loadFile()[0] ?? this.addToFile());
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, bytes, nonce).setAAD(label(place));
    const body = Buffer.concat([nonce, cipher.update(value, 'utf8'), cipher.final(), cipher.getAuthTag()]);
    return `${FORMAT}.${id}.${body.toString('base64')}`;
  }

  /** Throws a WrongKey, or an Error if the secret is damaged or from another place. */
  open(place: SecretPlace, sealed: string): string {
    const { bytes } = this.keyOf(sealed);
    const body = Buffer.from(sealed.split('.')[2] ?? '', 'base64');
    try {
      const decipher = createDecipheriv(CIPHER, bytes, body.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(label(place)).setAuthTag(body.subarray(-TAG_BYTES));
      return Buffer.concat([
        decipher.update(body.subarray(NONCE_BYTES, -TAG_BYTES)),
        decipher.final(),
      ]).toString();
    } catch {
      throw new Error('A stored secret is damaged. Set it again.');
    }
  }

  /** Throws a WrongKey unless it has the key that a secret was sealed with. */
  check(sealed: string): void {
    this.keyOf(sealed);
  }

  /** Lets the file's keys open secrets even though there is a setting, in order to move them to it. */
  includeFile(): void {
    this.loadFile();
  }

  isCurrent(sealed: string): boolean {
    return sealed.startsWith(`${FORMAT}.${this.current?.id}.`);
  }

  /**
   * Makes the setting, or else a new key in the file, the one that seals, and has `reseal` move every secret
   * to it. Only then are the file's other keys deleted, so a rotation that is cut off loses nothing.
   */
  async rotate(reseal: () => Promise<void>): Promise<{ keyId: string; source: string }> {
    this.current = this.setting ?? this.addToFile();
    await reseal();
    this.file?.write(this.setting ? [] : this.file.read().slice(0, 1));
    return { keyId: this.current.id, source: this.setting ? 'FLEET_TWIN_SECRET_KEY' : this.file!.path };
  }

  private keyOf(sealed: string): Key {
    const [format, id = ''] = sealed.split('.');
    if (format !== FORMAT)
      throw new Error('A stored secret is in a later format than this fleet-twin reads. Upgrade it.');
    // Another process may have made or rotated the file.
    if (!this.known.has(id) && !this.setting) this.loadFile();
    const key = this.known.get(id);
    if (key) return key;
    throw new WrongKey(`The secret key is wrong: ${this.explain(id)}`);
  }

  private explain(id: string): string {
    const { setting, file } = this;
    const inFile = file?.read().map(keyFrom) ?? [];
    if (setting && file && inFile.some((key) => key.id === id)) {
      return `secrets are encrypted with the key in ${file.path}, and FLEET_TWIN_SECRET_KEY is another. Unset it, or move them to it with: fleet-twin config rotate-key`;
    }
    const inPlace = file
      ? ` and ${file.path} ${inFile[0] ? `holds the key ${inFile[0].id}` : 'is missing'}`
      : '';
    const held = setting
      ? `FLEET_TWIN_SECRET_KEY is the key ${setting.id}`
      : `FLEET_TWIN_SECRET_KEY is not set${inPlace}`;
    return (
      `secrets are encrypted with the key ${id}, but ${held}. Give the right key, or give it as FLEET_TWIN_OLD_SECRET_KEY ` +
      'and run fleet-twin config rotate-key. If it is lost, --delete-unreadable on that command deletes those secrets.'
    );
  }

  private loadFile(): Key[] {
    const keys = this.file?.read().map(keyFrom) ?? [];
    for (const key of keys) this.known.set(key.id, key);
    return keys;
  }

  private addToFile(): Key {
    if (!this.file) {
      throw new InputError(
        'A cluster holds secrets only if its config and simulator services have FLEET_TWIN_SECRET_KEY. Make one with: openssl rand -hex 32',
      );
    }
    this.file.write([randomBytes(32).toString('hex'), ...this.file.read()]);
    return this.loadFile()[0]!;
  }
}
