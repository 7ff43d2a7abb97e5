/** What the package exports as `fleet-twin/NAME`. Each is built to `dist/NAME.js` and `dist/NAME.d.ts`. */
export const LIBRARIES = { microvisor: 'libs/bench/src/index.ts', firmware: 'libs/firmware/src/index.ts' };
