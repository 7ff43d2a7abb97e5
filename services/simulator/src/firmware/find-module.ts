import { InputError, quote } from '@fleet-twin/events';
import { existsSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { ModuleRoot } from '../protocol';

const EXTENSION = /\.[cm]?[jt]s$/i;

function isPath(name: string): boolean {
  return name.startsWith('.') || isAbsolute(name) || EXTENSION.test(name);
}

function isUnder(directory: string, file: string): boolean {
  const path = relative(directory, file);
  return path.split(sep)[0] !== '..' && !isAbsolute(path);
}

function isInstalled(name: string, directory: string): boolean {
  const packageName = /^(@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? '';
  const places = createRequire(join(directory, 'scenario')).resolve.paths(packageName) ?? [];
  return (
    !name.startsWith('.') &&
    !isAbsolute(name) &&
    places.some((place) => existsSync(join(place, packageName, 'package.json')))
  );
}

/** The loader of a server that runs no modules. */
export function refuseModule(name: string): undefined {
  if (!isPath(name)) return undefined;
  throw new InputError(
    `${quote(name)} is a module, and this server runs only built-in firmware. Run the scenario with ` +
      '"fleet-twin simulate", or start the server with --firmware-dir.',
  );
}

/** What to import for a firmware's name: a file, or a package. Undefined if it looks like neither. */
export function findModule(name: string, root: ModuleRoot | undefined): string | undefined {
  if (!root) return refuseModule(name);
  const file = resolve(root.directory, name);
  if (root.confined) return isPath(name) ? confinedFile(name, file, root.directory) : undefined;
  if (isFile(file) && isPath(name)) return moduleFile(name, file);
  if (isInstalled(name, root.directory)) return name;
  if (!isPath(name)) return undefined;
  throw new InputError(`there is no file ${file}. A path is taken from the directory of the scenario.`);
}

/** One message for whatever is wrong, so that a client learns nothing about the rest of the disk. */
function confinedFile(name: string, file: string, directory: string): string {
  if (isUnder(directory, file) && isFile(file) && isUnder(realpathSync(directory), realpathSync(file)))
    return moduleFile(name, file);
  throw new InputError(`${quote(name)} is not a file under the server's firmware directory.`);
}

function moduleFile(name: string, file: string): string {
  if (EXTENSION.test(file)) return file;
  throw new InputError(`${quote(name)} is not a TypeScript or JavaScript file.`);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
