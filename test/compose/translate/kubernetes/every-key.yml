# Sets each key of the schema at least once, to a value that asks for something.
services:
  prepared:
    image: a
    scale: 2
    pre_start: [{ command: a, per_replica: true }]
  ignored:
    image: app
    attach: true
    blkio_config: { weight: 10 }
    build: .
    cgroup: host
    cgroup_parent: a
    cgroupns_mode: host
    container_name: a
    cpu_count: 1
    cpu_percent: 1
    cpu_period: 1
    cpu_quota: 1
    cpu_rt_period: 1
    cpu_rt_runtime: 1
    cpu_shares: 1
    cpuset: "0"
    credential_spec: { file: a }
    depends_on: [web]
    develop: { watch: [{ path: ., action: rebuild }] }
    device_cgroup_rules: [c 1:3 mr]
    devices: [/dev/null]
    dns: 192.0.2.53
    domainname: example.com
    external_links: [a]
    gpus: all
    isolation: process
    links: ["task:job"]
    logging: { driver: syslog }
    mac_address: 02:00:00:00:00:01
    mem_swappiness: 1
    memswap_limit: 1g
    models: [small]
    oom_kill_disable: true
    oom_score_adj: 1
    pids_limit: 1
    post_start: [{ command: a, user: "7", privileged: true, working_dir: /a, environment: { A: b } }]
    pre_stop: [{ command: a, user: "7", privileged: true, working_dir: /a, environment: { A: b } }]
    pre_start: [{ command: a, image: b, user: "7", privileged: true, working_dir: /a, environment: { A: b } }]
    provider: { type: a }
    pull_refresh_after: 1h
    restart: "no"
    runtime: runc
    stop_signal: SIGINT
    storage_opt: { size: 1g }
    ulimits: { nofile: 1 }
    use_api_socket: true
    userns_mode: host
    uts: host
    volume_driver: a
    volumes_from: [web]
  node:
    image: app
    network_mode: host
    pid: host
    expose: [90]
    ipc: host
    privileged: true
    cpus: 1
    mem_limit: 1g
    mem_reservation: 1m
    healthcheck: { disable: true, test: a }
  web:
    image: app
    annotations: { note: a b }
    labels: { tier: front, rule: Host(`a`) }
    cap_add: [NET_ADMIN]
    cap_drop: [ALL]
    entrypoint: [sh, -c]
    command: [a]
    configs: [{ source: site, target: /site.conf, uid: "5", gid: "6", mode: 0440 }, inline, variable]
    secrets: [{ source: token, target: t, uid: "5", gid: "7", mode: 0400 }, given, theirs]
    dns_opt: ["ndots:2"]
    dns_search: example.com
    environment: { A: b }
    expose: [80]
    extra_hosts: ["db:192.0.2.1"]
    group_add: [9]
    healthcheck: { test: a, interval: 1s, timeout: 1s, retries: 1, start_period: 5s, start_interval: 1s }
    hostname: a
    init: true
    platform: linux/amd64
    profiles: []
    pull_policy: always
    read_only: true
    security_opt: [no-new-privileges, seccomp=unconfined]
    shm_size: 1g
    stdin_open: true
    stop_grace_period: 1s
    sysctls: { net.ipv4.tcp_syncookies: 0 }
    tmpfs: /tmp
    tty: true
    user: "5:6"
    working_dir: /app
    x-kubernetes: { service_type: NodePort, service_annotations: { a: b }, service_account: a, pull_secret: a }
    networks:
      back:
        aliases: [www]
        driver_opts: { a: b }
        ipv4_address: 192.0.2.2
        ipv6_address: 2001:db8::2
        gw_priority: 1
        interface_name: a
        link_local_ips: [192.0.2.3]
        mac_address: 02:00:00:00:00:02
        priority: 1
    ports:
      - {
          name: http,
          target: 80,
          published: 8080,
          host_ip: 192.0.2.4,
          app_protocol: http,
          x-kubernetes: { node_port: 30007 },
        }
      - { target: 53, published: 53, protocol: udp, mode: host }
    volumes:
      - {
          type: volume,
          source: data,
          target: /data,
          read_only: true,
          volume: { labels: { c: d }, nocopy: true, subpath: a },
        }
      - type: bind
        source: /srv
        target: /srv
        consistency: cached
        image: { subpath: a }
        bind: { propagation: rslave, create_host_path: false, recursive: disabled, selinux: z }
      - { type: tmpfs, target: /cache, tmpfs: { size: 1m, mode: 0700 } }
      - old:/old
    deploy:
      replicas: 2
      labels: { a: b }
      update_config:
        { parallelism: 2, delay: 1s, failure_action: rollback, monitor: 1s, max_failure_ratio: 0.5, order: start-first }
      rollback_config: { parallelism: 1 }
      restart_policy: { condition: on-failure, delay: 1s, max_attempts: 1, window: 1s }
      placement:
        {
          constraints: [node.labels.disk == ssd],
          preferences: [{ spread: node.labels.zone }],
          max_replicas_per_node: 1,
        }
      resources:
        limits: { cpus: 1, memory: 1g, pids: 1 }
        reservations:
          cpus: 0.5
          memory: 1m
          generic_resources: [{ discrete_resource_spec: { kind: example.com/gpu, value: 1 } }]
          devices: [{ capabilities: [gpu] }]
  bare: { image: app, expose: [80], volumes: [/cache], x-kubernetes: { shell: false, headless: true } }
  each: { image: app, expose: [80], deploy: { replicas: 2, endpoint_mode: dnsrr } }
  agent: { image: app, networks: [theirs], deploy: { mode: global, update_config: { parallelism: 0 } } }
  shop:
    image: app
    ports: [80]
    x-kubernetes:
      external_traffic_policy: Local
      ingress: { hosts: [a.example], paths: [/a], port: 81, class: a, tls_secret: a, annotations: { a: b } }
      autoscaling: { min_replicas: 2, max_replicas: 5, cpu: 60, memory: 70 }
      disruption_budget: { min_available: 1 }
      patch:
        {
          spec:
            { minReadySeconds: 4, template: { spec: { containers: [{ name: shop, env: [{ name: A, value: b }] }] } } },
        }
      tolerations: [{ key: a, value: b, effect: NoExecute, seconds: 5 }, { key: b, operator: Equal }]
  store:
    image: app
    volumes: [own:/data]
    x-kubernetes: { stateful: true, disruption_budget: { max_unavailable: 1 }, ingress: { port: 80, tls: true } }
  report:
    { image: app, x-kubernetes: { schedule: { cron: 0 3 * * *, time_zone: UTC, concurrency: Allow, retries: 2 } } }
  moved: { image: app, labels: { kompose.hpa.replicas.min: 2, kompose.hpa.replicas.max: 4, kompose.hpa.cpu: 60 } }
  task: { image: app, deploy: { mode: replicated-job, restart_policy: { max_attempts: 2, delay: 1s } } }
networks:
  back:
    {
      name: a,
      driver: macvlan,
      driver_opts: { a: b },
      ipam: { driver: a },
      internal: true,
      attachable: true,
      enable_ipv4: false,
      enable_ipv6: true,
      labels: { a: b },
    }
  theirs: { external: true }
volumes:
  data:
    name: a
    driver: nfs
    driver_opts: { a: b }
    labels: { a: b }
    x-cluster-spec: { group: a }
    x-kubernetes: { storage_size: 2Gi, storage_class: fast, access_mode: ReadWriteMany }
  old: { external: true }
  own: { x-kubernetes: { storage_size: 3Gi } }
configs:
  site: { name: b, file: ./file, labels: { a: b }, template_driver: golang, x-kubernetes: { key: k } }
  inline: { content: a }
  variable: { external: true }
secrets:
  token:
    {
      name: c,
      file: ./file,
      labels: { a: b },
      template_driver: golang,
      driver: a,
      driver_opts: { a: b },
      x-kubernetes: { key: k },
    }
  given: { environment: A }
  theirs: { external: true }
models:
  small: { model: a }
x-kubernetes:
  manifests: [{ apiVersion: example.com/v1, kind: Widget, metadata: { name: a }, spec: { colour: red, replicas: 2 } }]
