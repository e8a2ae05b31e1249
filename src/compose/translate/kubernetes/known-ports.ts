/** Ports that go without saying, by the scheme of a URL or the name of an image. */
const BY_PRODUCT: readonly (readonly [RegExp, ...number[]])[] = [
  [/^(http|ws)$/, 80],
  [/^(https|wss)$/, 443],
  [/^(nginx|httpd|caddy|traefik)$/, 80, 443],
  [/^(postgres(ql)?|postgis|pgvector|timescaledb)$/, 5432],
  [/^(mysql|mariadb)$/, 3306],
  [/^(rediss?|valkey)$/, 6379],
  [/^mongo(db)?$/, 27017],
  [/^(amqp|rabbitmq)$/, 5672],
  [/^(mqtt|(eclipse-)?mosquitto)$/, 1883],
  [/^memcached$/, 11211],
  [/^nats$/, 4222],
  [/^minio$/, 9000],
  [/^(elasticsearch|opensearch)$/, 9200, 9300],
  [/^clickhouse(-server)?$/, 8123, 9000],
  [/^(ldap|openldap)$/, 389],
  [/^smtp$/, 25],
  [/^(mailhog|mailpit)$/, 1025],
];

export function portsOfProduct(name: string): number[] {
  const [, ...ports] = BY_PRODUCT.find(([pattern]) => pattern.test(name)) ?? [];
  return ports;
}

/** DNS, NTP, SNMP, syslog, Jaeger, StatsD and GELF. */
export const UDP_PORTS: readonly number[] = [53, 123, 161, 514, 6831, 6832, 8125, 9125, 12201];

/** For an address that must exist although nothing says where its service listens. */
export const COMMON_PORTS: readonly number[] = [80, 443, 3000, 5000, 8000, 8080, 9000];
