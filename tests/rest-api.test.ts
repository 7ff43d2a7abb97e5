import { jsonLines, PUMP_EVENTS, until, Workspace } from './support/product';
import { microvisorAt } from './support/twilio';

const TOKEN = 'the-right-token';
const DATE = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
const PEM =
  '-----BEGIN CERTIFICATE-----\nMIIB+zCC/aGg==\r\n\tZürich 東京 🔑 &a=b %41 \n-----END CERTIFICATE-----\n\n';

const here = new Workspace();
let server;
beforeAll(async () => {
  server = await here.serve({ FLEET_TWIN_TOKEN: TOKEN });
});

const basic = (user, password = TOKEN) => ({ authorization: `Basic ${btoa(`${user}:${password}`)}` });
const bearer = (token = TOKEN) => ({ authorization: `Bearer ${token}` });

async function send(method, path, headers, body) {
  const response = await fetch(new URL(path, server.url), { method, headers, body });
  const text = await response.text();
  return { status: response.status, body: text && JSON.parse(text) };
}

async function api(method, path, body) {
  const answer = await send(method, `/api/${path}`, bearer(), body);
  if (answer.status >= 300) throw new Error(`${method} ${path} gave ${JSON.stringify(answer)}`);
  return answer.body;
}

const refusal = (status, code, message = /\S/) => ({
  status,
  body: {
    code,
    message: expect.stringMatching(message),
    more_info: `https://www.twilio.com/docs/errors/${code}`,
    status,
  },
});

function accountOf(fleet) {
  return {
    fleet,
    client: microvisorAt(server, `AC${fleet}`, TOKEN),
    rest: (method, path, form) => send(method, path, basic(fleet), form && new URLSearchParams(form)),
  };
}

let fleets = 0;
async function newAccount(devices = ['pump-7', 'pump-8']) {
  const fleet = `fleet-${fleets++}`;
  await api(
    'POST',
    `fleets/${fleet}/events`,
    jsonLines(devices.map((device) => ({ ...PUMP_EVENTS[0], device }))),
  );
  return accountOf(fleet);
}

const keysOf = (items) => items.map(({ key }) => key);

const KINDS = [
  { kind: 'account configs', name: 'configs', of: (client) => client.accountConfigs },
  { kind: 'account secrets', name: 'secrets', of: (client) => client.accountSecrets },
  {
    kind: 'device configs',
    name: 'configs',
    device: 'pump-7',
    of: (client) => client.devices('pump-7').deviceConfigs,
  },
  {
    kind: 'device secrets',
    name: 'secrets',
    device: 'pump-7',
    of: (client) => client.devices('pump-7').deviceSecrets,
  },
];

describe.each(KINDS)('$kind', ({ name, device, of }) => {
  const isSecret = name === 'secrets';
  let fleet, rest, keys, sid, url;
  beforeAll(async () => {
    const account = await newAccount();
    ({ fleet, rest } = account);
    keys = of(account.client);
    sid = device && (await account.client.devices(device).fetch()).sid;
    url = `${server.url}/v1/${device ? `Devices/${sid}/` : ''}${isSecret ? 'Secrets' : 'Configs'}`;
  });
  afterEach(async () => {
    await Promise.all((await keys.list()).map((item) => rest('DELETE', item.url)));
  });

  const createAll = (names) => Promise.all(names.map((key) => keys.create({ key, value: `of ${key}` })));
  // A secret's version is the only sign of a write to it.
  const stored = (key) =>
    api('GET', `fleets/${fleet}/${name}/-?${new URLSearchParams({ key, ...(device && { device }) })}`);
  const holding = (value, version) => (isSecret ? { version } : { value, version });

  it("are created, fetched, updated and removed by Twilio's client", async () => {
    const startMs = Math.floor(Date.now() / 1000) * 1000;
    const created = await keys.create({ key: 'cycle', value: 'first' });
    const date = isSecret ? created.dateRotated : created.dateUpdated;
    expect(date.getTime()).toBeGreaterThanOrEqual(startMs);
    expect(date.getTime()).toBeLessThanOrEqual(Date.now());
    expect([created.key, created.deviceSid, created.value]).toEqual([
      'cycle',
      sid,
      isSecret ? undefined : 'first',
    ]);
    expect((await keys('cycle').fetch()).toJSON()).toEqual(created.toJSON());

    await created.update({ value: 'second' });
    expect(await stored('cycle')).toMatchObject(holding('second', 2));

    expect(await keys('cycle').remove()).toBe(true);
    const missing = { status: 404, code: 20404 };
    await expect(keys('cycle').fetch()).rejects.toMatchObject(missing);
    await expect(keys('cycle').update({ value: 'third' })).rejects.toMatchObject(missing);
    await expect(keys('cycle').remove()).rejects.toMatchObject(missing);
    expect(await keys.list()).toEqual([]);

    await keys.create({ key: 'cycle', value: 'again' });
    expect(await stored('cycle')).toMatchObject(holding('again', 4));
  });

  it('have exactly the fields and statuses of the specification', async () => {
    const resource = (value) => ({
      key: 'shape',
      url: `${url}/shape`,
      ...(isSecret ? { date_rotated: DATE } : { value, date_updated: DATE }),
      ...(device && { device_sid: sid }),
    });
    expect(await rest('POST', url, { Key: 'shape', Value: 'a' })).toEqual({
      status: 201,
      body: resource('a'),
    });
    expect(await rest('POST', `${url}/shape`, { Value: 'b' })).toEqual({ status: 200, body: resource('b') });
    expect(await rest('GET', `${url}/shape`)).toEqual({ status: 200, body: resource('b') });
    const first = `${url}?PageSize=50&Page=0`;
    expect(await rest('GET', url)).toEqual({
      status: 200,
      body: {
        [name]: [resource('b')],
        meta: {
          page: 0,
          page_size: 50,
          key: name,
          url: first,
          first_page_url: first,
          previous_page_url: null,
          next_page_url: null,
        },
      },
    });
    expect(await rest('DELETE', `${url}/shape`)).toEqual({ status: 204, body: '' });
    expect(await rest('GET', `${url}/shape`)).toEqual(refusal(404, 20404));
  });

  it('are paged in order of key, forwards and backwards', async () => {
    await createAll([...'gcaebfd']);
    expect(keysOf(await keys.list({ pageSize: 2 }))).toEqual([...'abcdefg']);

    const visited = [];
    let page = await keys.page({ pageSize: 3 });
    for (const step of ['nextPage', 'nextPage', 'previousPage', 'previousPage', 'nextPage']) {
      page = await page[step]();
      visited.push([
        keysOf(page.instances).join(''),
        Boolean(page.previousPageUrl),
        Boolean(page.nextPageUrl),
      ]);
    }
    expect(visited).toEqual([
      ['def', true, true],
      ['g', true, false],
      ['def', true, true],
      ['abc', false, true],
      ['def', true, true],
    ]);
  });

  it('are each seen once by a client that removes them as it pages', async () => {
    await createAll([...'abcdef']);
    const seen = [];
    for (let page = await keys.page({ pageSize: 2 }); page; page = await page.nextPage()) {
      seen.push(keysOf(page.instances).join(''));
      await Promise.all(page.instances.map((item) => item.remove()));
    }
    expect([seen, await keys.list()]).toEqual([['ab', 'cd', 'ef'], []]);
  });

  it.each(['x', '🔑'])('take keys of up to 100 and values of up to 4,096 of %s', async (character) => {
    const [key, value] = [character.repeat(100), character.repeat(4096)];
    await keys.create({ key, value });
    expect((await keys(key).fetch()).key).toBe(key);
    for (const [path, form, message] of [
      [url, { Key: key + character, Value: 'v' }, /Key.*100/],
      [url, { Key: 'long', Value: value + character }, /Value.*4,?096/],
      [`${url}/${key}`, { Value: value + character }, /Value.*4,?096/],
    ])
      expect(await rest('POST', path, form)).toEqual(refusal(400, 20001, message));
    expect(keysOf(await keys.list())).toEqual([key]);
    expect(await stored(key)).toMatchObject(holding(value, 1));
  });

  it('refuse a form that lacks a field, and store nothing', async () => {
    await createAll(['there']);
    for (const [path, form, message] of [
      [url, undefined, /Key/],
      [url, { Value: 'v' }, /Key/],
      [url, { Key: '', Value: 'v' }, /Key/],
      [url, { Key: 'a\nb', Value: 'v' }, /Key/],
      [url, { key: 'k', value: 'v' }, /Key/],
      [url, { Key: 'k' }, /Value/],
      [`${url}/there`, { Key: 'there' }, /Value/],
    ])
      expect([form, await rest('POST', path, form)]).toEqual([form, refusal(400, 20001, message)]);
    expect(keysOf(await keys.list())).toEqual(['there']);
    expect(await stored('there')).toMatchObject(holding('of there', 1));
  });

  it('let exactly one of many creates of a key win, and refuse a later one', async () => {
    const create = (Value) => rest('POST', url, { Key: 'raced', Value });
    const values = [...'abcdefgh'];
    const answers = await Promise.all(values.map(create));
    const winner = answers.findIndex(({ status }) => status === 201);
    expect(answers.toSpliced(winner, 1)).toEqual(Array(7).fill(refusal(409, 20409, /raced/)));
    await expect(keys.create({ key: 'raced', value: 'late' })).rejects.toMatchObject({
      status: 409,
      code: 20409,
    });
    expect(await stored('raced')).toMatchObject(holding(values[winner], 1));
  });

  it('may have keys with spaces, dots, percent signs and the name __proto__', async () => {
    const names = [' 100% é', '%41', '...', 'A', '__proto__', 'a+b&c=d.json'];
    await createAll(names);
    const listed = await keys.list({ pageSize: 1 });
    expect(keysOf(listed)).toEqual(names);
    for (const { key, url } of listed) {
      expect((await rest('GET', url)).body.key).toBe(key);
      expect((await keys(key).fetch()).key).toBe(key);
      await keys(key).update({ value: `new ${key}` });
      expect(await stored(key)).toMatchObject(holding(`new ${key}`, 2));
    }
    for (const key of names) expect(await keys(key).remove()).toBe(true);
    expect(await keys.list()).toEqual([]);
  });
});

describe('keys', () => {
  it('are apart for each store, device and fleet, even with one name', async () => {
    const [{ client }, other] = [await newAccount(), await newAccount()];
    const collections = [
      ...KINDS.map(({ of }) => of(client)),
      client.devices('pump-8').deviceConfigs,
      client.devices('pump-8').deviceSecrets,
      ...KINDS.map(({ of }) => of(other.client)),
    ];
    for (const keys of collections) await keys.create({ key: 'same', value: 'v' });
    for (const keys of collections) {
      expect(keysOf(await keys.list())).toEqual(['same']);
      await keys('same').remove();
    }
  });

  it('keep the line ends, spaces and UTF-8 of a value, and an empty one', async () => {
    const keys = (await newAccount()).client.accountConfigs;
    await keys.create({ key: 'pem', value: PEM });
    expect((await keys('pem').fetch()).value).toBe(PEM);
    for (const value of ['', '\ufeff \0 ']) {
      await keys('pem').update({ value });
      expect((await keys.list())[0].value).toBe(value);
    }
  });

  it("that Twilio's client cannot reach are at their own url", async () => {
    const { rest } = await newAccount();
    for (const key of ['a/b', 'a?b', 'a#b', 'a\\b', 'a ', 'a b', 'a%20b']) {
      const { body } = await rest('POST', '/v1/Configs', { Key: key, Value: key });
      expect((await rest('GET', body.url)).body).toMatchObject({ key, value: key });
    }
  });

  it("are not removed when Twilio's client names a missing key that looks like their escape", async () => {
    const keys = (await newAccount()).client.accountConfigs;
    await keys.create({ key: '50A', value: 'v' });
    await expect(keys('50%41').remove()).rejects.toMatchObject({ status: 404 });
    expect(keysOf(await keys.list())).toEqual(['50A']);
  });

  it('come 50 to a page, or from 1 to 1,000 on request', async () => {
    const { client, rest } = await newAccount();
    const names = Array.from({ length: 51 }, (_, index) => `k${100 + index}`);
    await Promise.all(names.map((key) => client.accountConfigs.create({ key, value: 'v' })));
    const { configs, meta } = (await rest('GET', '/v1/Configs')).body;
    expect(keysOf(configs)).toEqual(names.slice(0, 50));
    expect((await rest('GET', meta.next_page_url)).body).toMatchObject({
      configs: [{ key: 'k150' }],
      meta: {
        page: 1,
        page_size: 50,
        url: meta.next_page_url,
        first_page_url: meta.url,
        next_page_url: null,
      },
    });
    expect(keysOf((await rest('GET', '/v1/Configs?PageSize=1000')).body.configs)).toEqual(names);
    for (const query of ['PageSize=0', 'PageSize=1001', 'PageSize=x', 'Page=-1', 'PageToken=made-up'])
      expect(await rest('GET', `/v1/Configs?${query}`)).toEqual(refusal(400, 20001, query.split('=')[0]));
  });

  it('have https URLs behind a TLS proxy', async () => {
    const { fleet } = await newAccount();
    const { body } = await send('GET', '/v1/Configs', { ...basic(fleet), 'x-forwarded-proto': 'https' });
    expect(body.meta.url).toBe(`${server.url.replace('http:', 'https:')}/v1/Configs?PageSize=50&Page=0`);
  });
});

describe('devices', () => {
  const namesOf = (devices) => devices.map(({ uniqueName }) => uniqueName);

  it('are paged in order of id, and fetched by SID or name with the fields of the specification', async () => {
    const { fleet, client, rest } = await newAccount(['c', 'a b', 'e', 'b', 'd']);
    const listed = await client.devices.list({ pageSize: 2 });
    expect(namesOf(listed)).toEqual(['a b', 'b', 'c', 'd', 'e']);
    const second = await (await client.devices.page({ pageSize: 2 })).nextPage();
    expect(namesOf((await second.previousPage()).instances)).toEqual(['a b', 'b']);

    const [{ sid }] = listed;
    expect(sid).toMatch(/^UV[0-9a-f]{32}$/);
    for (const name of [sid, 'a b'])
      expect((await client.devices(name).fetch()).toJSON()).toEqual(listed[0].toJSON());
    const url = `${server.url}/v1/Devices/${sid}`;
    const { body } = await rest('GET', url);
    expect(body).toEqual({
      sid,
      unique_name: 'a b',
      account_sid: (await api('GET', `fleets/${fleet}`)).account,
      app: {
        target_sid: expect.stringMatching(/^KA[0-9a-f]{32}$/),
        target_hash: null,
        date_targeted: DATE,
        update_status: 'up-to-date',
        update_error_code: 0,
        reported_sid: null,
        date_reported: DATE,
      },
      logging: { enabled: false, date_expires: null },
      date_created: PUMP_EVENTS[0].at,
      date_updated: DATE,
      url,
      links: { device_configs: `${url}/Configs`, device_secrets: `${url}/Secrets` },
    });
    expect(body.account_sid).toMatch(/^AC[0-9a-f]{32}$/);
  });

  it('keep their SID, keys and id through a rename, which an empty name undoes', async () => {
    const { fleet, client } = await newAccount();
    const { deviceSid: sid } = await client.devices('pump-7').deviceConfigs.create({ key: 'k', value: 'v' });
    expect(await client.devices(sid).update({ uniqueName: 'north well' })).toMatchObject({
      sid,
      uniqueName: 'north well',
    });
    expect((await client.devices('north well').deviceConfigs('k').fetch()).value).toBe('v');
    await expect(client.devices('pump-7').fetch()).rejects.toMatchObject({ status: 404 });
    expect(await api('GET', `fleets/${fleet}/devices/pump-7`)).toMatchObject({ device: 'pump-7' });

    for (const uniqueName of ['north well', 'pump-7'])
      await expect(client.devices('pump-8').update({ uniqueName })).rejects.toMatchObject({
        status: 409,
        code: 20409,
      });

    await client.devices(sid).update({ uniqueName: '' });
    await client.devices('pump-8').update({ uniqueName: 'north well' });
    expect(namesOf(await client.devices.list())).toEqual(['pump-7', 'north well']);
  });

  it('keep LoggingEnabled for 24 hours', async () => {
    const device = (await newAccount()).client.devices('pump-7');
    const { dateUpdated } = await device.update({ loggingEnabled: true });
    const { logging } = await device.fetch();
    expect(logging).toEqual({ enabled: true, date_expires: DATE });
    expect((Date.parse(logging.date_expires) - dateUpdated) / 3_600_000).toBeCloseTo(24, 1);
    expect((await device.update({ loggingEnabled: false })).logging).toEqual({
      enabled: false,
      date_expires: null,
    });
  });

  it('restart their application on RestartApp, and no other does', async () => {
    await api(
      'POST',
      'fleets/running/live',
      'groups: [{ name: m, devices: 2, network: ideal, firmware: config-poller }]',
    );
    const { client } = accountOf('running');
    const twin = async (id) => (await send('GET', `/api/fleets/running/devices/${id}`, bearer())).body;
    await until(async () => (await client.devices.list()).length === 2);
    await client.devices('m-0').update({ restartApp: false });
    await client.devices('m-1').update({ restartApp: true });
    await until(async () => (await twin('m-1')).restarts > 0);
    await api('DELETE', 'fleets/running/live');
    expect([await twin('m-0'), await twin('m-1')]).toMatchObject([
      { restarts: 0, boots: 1 },
      { restarts: 1, boots: 1, crashes: 0 },
    ]);
  });

  it('refuse what is unknown or not modelled, and change nothing', async () => {
    const { client, rest } = await newAccount();
    for (const path of ['Devices/none', `Devices/UV${'0'.repeat(32)}`, 'Devices/none/Configs', 'Apps'])
      expect(await rest('GET', `/v1/${path}`)).toEqual(refusal(404, 20404));
    expect(await rest('POST', '/v1/Devices/none/Secrets', { Key: 'k', Value: 'v' })).toEqual(
      refusal(404, 20404),
    );
    for (const field of ['TargetApp', 'RestartApp', 'LoggingEnabled']) {
      const answer = await rest('POST', '/v1/Devices/pump-7', { UniqueName: 'new', [field]: 'maybe' });
      expect(answer).toEqual(refusal(400, 20001, field));
    }
    expect(namesOf(await client.devices.list())).toEqual(['pump-7', 'pump-8']);
  });
});

it('serves the fleet that the Basic user selects, and else the default one, which a write makes', async () => {
  const { fleet, client } = await newAccount();
  await client.accountConfigs.create({ key: 'of-fleet', value: 'v' });
  const keysFor = async (headers) => keysOf((await send('GET', '/v1/Configs', headers)).body.configs);

  expect(await keysFor(basic('ACnobody'))).toEqual([]);
  expect((await send('GET', '/api/fleets/default', bearer())).status).toBe(404);
  await accountOf('nobody').client.accountConfigs.create({ key: 'of-default', value: 'v' });
  expect(keysOf((await api('GET', 'fleets/default/configs')).keys)).toEqual(['of-default']);

  const { account } = await api('GET', `fleets/${fleet}`);
  for (const user of [fleet, `AC${fleet}`, account]) expect(await keysFor(basic(user))).toEqual(['of-fleet']);
  for (const headers of [basic('default'), basic('other'), basic(''), bearer()])
    expect(await keysFor(headers)).toEqual(['of-default']);
});

describe.each([
  ['no token', {}],
  ['a wrong Bearer token', bearer(`${TOKEN}x`)],
  ['a wrong Basic password', basic('default', TOKEN.slice(0, -1))],
  ['the token as the Basic user', basic(TOKEN, '')],
])('a request with %s', (_, headers) => {
  it('gets 401 on every route of the API but the probes', async () => {
    const { paths } = await api('GET', 'openapi.json');
    expect(Object.keys(paths)).toEqual(expect.arrayContaining(['/health', '/api/secret-key/rotate']));
    for (const [path, methods] of Object.entries({ ...paths, '/api/openapi.json': { get: {} } })) {
      for (const method of Object.keys(methods)) {
        const { status } = await send(method.toUpperCase(), path.replace(/[{}]/g, ''), headers);
        expect([method, path, status]).toEqual([
          method,
          path,
          ['/health', '/ready'].includes(path) ? 200 : 401,
        ]);
      }
    }
  });

  it("gets Twilio's 401 on every route of /v1", async () => {
    const routes = ['Configs', 'Secrets', 'Devices/d/Configs', 'Devices/d/Secrets']
      .flatMap((at) => [`GET ${at}`, `POST ${at}`, `GET ${at}/k`, `POST ${at}/k`, `DELETE ${at}/k`])
      .concat('GET Devices', 'GET Devices/d', 'POST Devices/d', 'GET Apps', 'GET Configs/100%');
    for (const route of routes) {
      const [method, path] = route.split(' ');
      expect([route, await send(method, `/v1/${path}`, headers)]).toEqual([route, refusal(401, 20003)]);
    }
  });
});
