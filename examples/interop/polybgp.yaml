# 198.18.0.2 and 2001:db8::1 are placeholders: put in the router's address and your own.
as: 65000
router-id: 198.18.0.1
routes:
  - prefix: 203.0.113.0/24
    as-path: [4200000001]
    communities: &ours ["65000:1", "rt:65000:2", "65000:3:4"]
  - prefix: 2001:db8:100::/48
    as-path: [4200000001]
    communities: *ours
peers:
  - name: router
    address: 198.18.0.2
    as: 64999
    passive: true # the router connects
    families: [ipv4, ipv6]
    next-hop-ipv6: 2001:db8::1
    import: accept
    export: accept
