subdir('compute')

plan = declare_dependency(
  dependencies: [compute, drawing],
  link_with: static_library('plan',
    'plan.cpp',
    'plan_json.cpp',
    dependencies: [compute, drawing, json, spdlog]))

pce = declare_dependency(
  dependencies: [compute, pcep, spdlog],
  link_with: static_library('pce',
    'controller.cpp',
    'intents/delegated_pairs.cpp',
    'intents/delegations.cpp',
    'intents/failures.cpp',
    'intents/headends.cpp',
    'intents/joined_trees.cpp',
    'intents/joins.cpp',
    'intents/policies.cpp',
    'intents/trees.cpp',
    'planner/booking.cpp',
    'planner/computer.cpp',
    'planner/jobs.cpp',
    'planner/planner.cpp',
    'sessions/address_book.cpp',
    'sessions/compute_request.cpp',
    'sessions/demands.cpp',
    'sessions/ingress_finder.cpp',
    'sessions/lsp_database.cpp',
    'sessions/peer.cpp',
    'sessions/peer_steps.cpp',
    'sessions/read_request.cpp',
    'sessions/request_queue.cpp',
    'sessions/requests.cpp',
    'sessions/routes.cpp',
    'sessions/write_reply.cpp',
    'state/database.cpp',
    'state/store.cpp',
    dependencies: [compute, pcep, json, spdlog, sqlite]))

pce_needs = [api, daemon, json, pce, plan]
pce_program = executable('braid-pce',
  'api_routes.cpp',
  'changes.cpp',
  'known_lsps.cpp',
  'main.cpp',
  'metrics.cpp',
  'server.cpp',
  'views.cpp',
  dependencies: pce_needs,
  install: true)
