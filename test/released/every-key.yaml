# Every key of configuration 1. The words in capitals are filled in by the test.
$schema: polybgp.schema.json
as: AS65000
router-id: 10.255.0.1
cluster-id: 10.255.0.9
listen: 127.0.0.1:LISTEN_PORT
control: control.sock
http: HTTP_PORT
http-hosts: [router.example]
tie-break: rfc1654
origination-interval: 0s
kernel: { table: 100 }
routes:
  - 10.0.0.0/8
  - 172.20.1.0/24
  - 192.168.8.0/22
  - 2001:db8:1::/48
  - prefix: 172.16.0.0/16
    origin: egp
    as-path: 64500 1.10
    next-hop: 127.0.0.9
    med: 5
    local-pref: 150
    communities: ["65000:1", "rt:65000:1", "65000:1:2"]
aggregates:
  - { prefix: 172.20.0.0/16, as-set: true, summary-only: no }
  - 10.0.0.0/7
peers:
  - &one
    name: one
    address: 127.0.0.1
    port: PORT_1
    as: 65001
    versions: 1
    link-type: horizontal
    connect-retry: 1
    import: accept
    export: accept
  - { <<: *one, name: two, port: PORT_2, as: 65002, versions: [2], default-route: true }
  - name: three
    address: 127.0.0.1
    port: PORT_3
    as: 65003
    versions: [4, 3]
    edition: rfc1771
    capabilities: false
    split: [192.168.0.0/16]
    split-limit: 16
    third-party-next-hop: true
    connect-retry: 1
    import: accept
    export: [{ match: { origin: egp }, action: reject }, { set: { prepend: 2 }, action: accept }]
  - name: four
    address: 127.0.0.1
    port: PORT_4
    local-address: 127.0.0.1
    as: 65004
    families: [ipv4, ipv6]
    next-hop-ipv4: 127.0.0.7
    next-hop-ipv6: 2001:db8::7
    max-prefixes: 100
    hold-time: 60
    keepalive-time: 10
    connect-retry: 1
    idle-hold: 2
    advertisement-interval: 0
    send-hold-time: 600
    automatic-start: true
    damp-peer-oscillations: false
    import:
      - { match: { community: "65004:666" }, action: reject }
      - match: { prefix: ["14.0.0.0/8 le 24"], as-path: "^(65004)_(?!1_)701$", origin: igp }
        set:
          {
            local-pref: 200,
            med: remove,
            remove-communities: "65004:1",
            add-communities: ["65000:2"],
          }
      - { match: { as-path: "_(\\d+)_\\1$" }, set: { communities: ["65000:3"], next-hop: self } }
      - action: accept
    export: [{ set: { med: 7, next-hop: self }, action: accept }]
  - name: inside
    address: 127.0.0.5
    as: 65000
    passive: true
    strict: true
    reflector-client: true
    next-hop-self: true
    password: secret
    ttl-security: true
    delay-open: 1
    send-notification-without-open: true
    collision-detect-established: true
    track-tcp-state: true
  - { address: 127.0.0.6, as: 65006, passive: true, password-file: password }
peer-ranges:
  - { prefix: 127.0.1.0/24, as: 65010, max-peers: 20, import: accept, export: reject }
