/** A name or a word without its letter case, spaces and punctuation. */
export function plain(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export const ROLES = ['device', 'time', 'date', 'status', 'cause'] as const;
export type Role = (typeof ROLES)[number];

export function wordsOf(text: string): string[] {
  return text.trim().split(/\s+/);
}

/** The usual names of each column, the surest first. */
export const USUAL_NAMES: Record<Role, readonly string[]> = {
  device: wordsOf(`deviceid device devicename deveui devid dev clientid thingname thingid thing serialnumber
    serialno serial deviceserial devicesid imei iccid macaddress mac nodeid node sensorid sensor unitid unit meterid
    meter assetid asset probeid prbid probe machineid machine vehicleid vehicle terminalid terminal stationid station
    gatewayid gateway endpoint client hostname host sn eui sim gerät geraet appareil dispositivo id uuid sid name`),
  time: wordsOf(`timestamp time datetime ts at eventtime eventtimestamp occurredat happenedat changedat epoch
    unixtime unix when loggedat recordedat reportedat createdat created receivedat updatedat lastseen
    dateandtime zeitstempel zeitpunkt uhrzeit zeit horodatage heure hora t utc`),
  date: wordsOf('date eventdate day datum fecha'),
  status:
    wordsOf(`status state connectionstatus connectionstate connstatus connstate networkstatus networkstate
    linkstatus linkstate devicestatus devicestate newstatus newstate onlinestatus connectivity connection presence
    event eventtype eventname online isonline connected isconnected up isup offline isoffline disconnected down
    link action type zustand état statut estado`),
  cause: wordsOf(`cause disconnectreason disconnectcause disconnectionreason offlinereason reason reasoncode
    why error grund ursache raison motivo`),
};

/** Columns that differ between two exports of one event, or that number the rows. */
export const BOOKKEEPING = new Set(
  wordsOf('id uuid index row rowid rownumber no nr line seq eventid messageid recordid unnamed0'),
);

/** Whether a column that was taken for the device could as well name or number the rows. */
export function isVague(name: string): boolean {
  return BOOKKEEPING.has(plain(name)) || plain(name) === 'name';
}

const TIME_UNIT = /(?<=.)(?:utc|gmt|local|iso|iso8601|unix|epoch|ms|millis|us|μs|ns|s|sec|seconds){1,2}$/;

/** The forms under which a column is looked up: whole, without a remark in brackets, and the end of a path. */
export function formsOf(name: string, role: Role): string[] {
  const bare = name.slice(0, 200).replace(/[([].*/s, '');
  const forms = [name, bare, bare.slice(bare.lastIndexOf('.') + 1)].map(plain);
  return role === 'time' || role === 'date' ? [...forms, plain(bare).replace(TIME_UNIT, '')] : forms;
}
