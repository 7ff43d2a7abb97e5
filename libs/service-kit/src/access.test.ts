import { AccessPolicy } from './access';

const local = new AccessPolicy({ host: '127.0.0.1', token: undefined });
const open = new AccessPolicy({ host: '0.0.0.0', token: 's3:cret', localKey: 'key' });
const basic = (credentials) => `Basic ${Buffer.from(credentials).toString('base64')}`;

it.each(['0.0.0.0', '::', '', '192.0.2.1', '127.0.0.1.example', 'fleet.example'])(
  'needs a token to bind "%s"',
  (host) => {
    expect(() => new AccessPolicy({ host, token: '' })).toThrow(/FLEET_TWIN_TOKEN/);
  },
);

it.each([
  { host: 'localhost:4680' },
  { host: '[::1]:4680' },
  { host: '127.0.0.1:4680', origin: 'http://127.0.0.1:4680' },
])('lets %j in on loopback', (headers) => expect(() => local.checkOrigin(headers)).not.toThrow());

it.each([
  {},
  { host: 'evil.example' },
  { host: '127.0.0.1.evil.example:4680' },
  { host: 'localhost:4680', origin: 'https://evil.example' },
  { host: 'localhost:4680', origin: 'http://localhost:3000' },
  { host: 'localhost:4680', origin: 'null' },
])('refuses %j on loopback', (headers) => expect(() => local.checkOrigin(headers)).toThrow(/refused/));

it('takes any Host elsewhere, but still no foreign Origin', () => {
  expect(() => open.checkOrigin({ host: 'fleet.example', origin: 'https://fleet.example' })).not.toThrow();
  expect(() => open.checkOrigin({ host: 'fleet.example', origin: 'https://evil.example' })).toThrow(
    /refused/,
  );
});

it.each(['Bearer s3:cret', 'bearer key', basic('anyone:s3:cret')])('accepts %s', (authorization) => {
  expect(() => open.checkToken({ authorization })).not.toThrow();
});

it.each([undefined, 'Bearer ', 'Bearer s3', 's3:cret', basic('s3:cret'), basic('key')])(
  'refuses %s',
  (authorization) => {
    expect(() => open.checkToken({ authorization })).toThrow(/token is (wrong|missing)/);
  },
);
