import twilio from 'twilio';

// The client would rewrite even a loopback address to suit these.
for (const name of ['TWILIO_REGION', 'TWILIO_EDGE', 'HTTP_PROXY']) Reflect.deleteProperty(process.env, name);

/** The Microvisor part of Twilio's own client, aimed at a test's server. */
export function microvisorAt({ url }, user, token = 'none') {
  const client = twilio(user, token);
  client.microvisor.baseUrl = url;
  return client.microvisor.v1;
}
