import { generateDtsBundle } from 'dts-bundle-generator';
import { mkdirSync, writeFileSync } from 'node:fs';
import { LIBRARIES } from './libraries';

// One file for each library, which imports nothing: users need neither our path aliases nor our dependencies.
const output = { noBanner: true, exportReferencedTypes: false };
const entries = Object.values(LIBRARIES).map((filePath) => ({ filePath, output }));
const declarations = generateDtsBundle(entries, { preferredConfigPath: 'tools/tsconfig.types.json' });

mkdirSync('dist', { recursive: true });
Object.keys(LIBRARIES).forEach((name, index) => writeFileSync(`dist/${name}.d.ts`, declarations[index]!));
