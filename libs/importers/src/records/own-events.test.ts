import { read, T } from '../testing/read';

const HEADER = 'device,boot,seq,at,type,status,reasons,cause,channel,labels';
const AT = '2031-03-04T05:06:07Z';

it('reads our events from CSV, with their text to the letter', async () => {
  const { json, reading } = await read([
    HEADER,
    `" a\r\nb ",3,0,${AT},device.booted,,,,,"{""Site"":""n""}"`,
    `'=1+1,3,1,${T},network.status-changed,connecting,,' -x,,{}`,
  ]);
  expect(reading).toMatchObject({ format: 'events', rejected: 0 });
  expect(json).toEqual([
    { device: ' a\r\nb ', boot: 3, seq: 0, at: AT, type: 'device.booted', labels: { Site: 'n' } },
    {
      device: '=1+1',
      boot: 3,
      seq: 1,
      at: AT,
      type: 'network.status-changed',
      status: 'CONNECTING',
      reasons: [],
      cause: ' -x',
      labels: {},
    },
  ]);
});

it.each([
  'USINGNETWORK RTCNOTSET',
  'usingnetwork|RTCNOTSET',
  '"USINGNETWORK, RTCNOTSET"',
  '"[""USINGNETWORK"",""RTCNOTSET""]"',
  '9',
])('reads the reasons %s', async (reasons) => {
  const { json } = await read([HEADER, `a,0,0,${AT},network.reasons-changed,,${reasons},,,`]);
  expect(json[0].reasons).toEqual(['USINGNETWORK', 'RTCNOTSET']);
});

it('reads a table that is padded, and whose whole numbers have decimals', async () => {
  const { json } = await read([HEADER, `a , 3.0, 0, ${AT}, channel.released, , , , 7.0, `]);
  expect(json).toEqual([{ device: 'a', boot: 3, seq: 0, at: AT, type: 'channel.released', channel: 7 }]);
});

it('rejects a cell that the type has no field for', async () => {
  const { rejections } = await read([HEADER, `a,0,0,${AT},device.booted,,,,7,`]);
  expect(rejections).toMatchObject([
    { line: 2, reason: expect.stringContaining('"channel" is not a field') },
  ]);
});

it('takes a time without a zone in JSON only with --timezone', async () => {
  const line = JSON.stringify({
    device: 'a',
    boot: 0,
    seq: 0,
    at: '2031-03-04 06:06:07',
    type: 'device.booted',
  });
  expect((await read(line)).rejections[0].reason).toMatch(/has no time zone.*--timezone/);
  expect((await read(line, { timezone: '+01:00' })).json[0].at).toBe(AT);
});

it('gives RIPE Atlas events the same identity in CSV as in JSON', async () => {
  const json = await read(
    JSON.stringify({ prb_id: 17, timestamp: T, event: 'connect', controller: 'c1', asn: 64500 }),
  );
  const csv = await read(['ASN;PRB_ID;TIMESTAMP;EVENT;CONTROLLER', `64500;17;${AT};Connect;c1`]);
  expect([csv.reading.format, csv.events]).toEqual(['ripe-atlas', json.events]);
});
