openapi: 3.0.3
info:
  title: smrs
  version: '1'
  description: The parties' API of a Supplier Meter Registration Service.
paths:
  /api/v1/advices/:
    get:
      operationId: advices_list
      summary: Read your advices about failed files
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      tags:
      - advices
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedAdviceList'
          description: ''
  /api/v1/css/messages/:
    post:
      operationId: css_messages_create
      description: |-
        The format is this product's own, not that of the real Central Switching Service.

        The body is one JSON object, an array of them, or JSON Lines. It is stored before the
        answer and processed soon after. A repeat is acknowledged and changes nothing.
      summary: Deliver messages from CSS (provisional format)
      tags:
      - css
      requestBody:
        content:
          application/json:
            schema: {}
          application/x-ndjson:
            schema:
              type: string
      security:
      - cssKey: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Delivery'
          description: ''
        '411':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '413':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '422':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
  /api/v1/files/:
    get:
      operationId: files_list
      summary: List the files that you sent
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - in: query
        name: receipt_day
        schema:
          type: string
          format: date
      - in: query
        name: status
        schema:
          type: string
          enum:
          - duplicate
          - held
          - processed
          - refused
          - waiting
        description: |-
          * `waiting` - Waiting
          * `held` - Held
          * `processed` - Processed
          * `refused` - Refused
          * `duplicate` - Duplicate
      tags:
      - files
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedFileList'
          description: ''
    post:
      operationId: files_create
      description: The body is the file. It is stored before the answer, and processed
        soon after.
      summary: Send a flow file
      tags:
      - files
      requestBody:
        content:
          text/plain:
            schema:
              type: string
      security:
      - key: []
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/File'
          description: ''
        '403':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '413':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '422':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
  /api/v1/files/{id}/:
    get:
      operationId: files_retrieve
      summary: Follow one of your files
      parameters:
      - in: path
        name: id
        schema:
          type: integer
        required: true
      tags:
      - files
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/File'
          description: ''
  /api/v1/files/{id}/instructions/:
    get:
      operationId: files_instructions_list
      summary: List the outcomes of a file's instructions
      parameters:
      - in: query
        name: accepted
        schema:
          type: boolean
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - in: path
        name: id
        schema:
          type: integer
        required: true
      tags:
      - files
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedOutcomeList'
          description: ''
  /api/v1/files/summary/:
    get:
      operationId: files_summary_retrieve
      summary: Count your files accepted and refused
      tags:
      - files
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Summary'
          description: ''
  /api/v1/last-resort/:
    get:
      operationId: last_resort_list
      summary: List the directions that name you as successor
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      tags:
      - last-resort
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedDirectionList'
          description: ''
  /api/v1/last-resort/{id}/:
    get:
      operationId: last_resort_retrieve
      summary: Follow one of your directions
      parameters:
      - in: path
        name: id
        schema:
          type: integer
        required: true
      tags:
      - last-resort
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Direction'
          description: ''
  /api/v1/last-resort/{id}/extract/:
    get:
      operationId: last_resort_extract_retrieve
      description: The latest extract. Downloading the whole of it is recorded as
        its delivery.
      summary: Download the failed supplier's data
      parameters:
      - in: path
        name: id
        schema:
          type: integer
        required: true
      tags:
      - last-resort
      security:
      - key: []
      responses:
        '200':
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
          description: ''
        '404':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '409':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
  /api/v1/metering-points/{mpan}/:
    get:
      operationId: metering_points_retrieve
      description: The point on one of your own days, with the items that your role
        may see.
      summary: Read one of your points
      parameters:
      - in: query
        name: known_at
        schema:
          type: string
        description: 'An ISO 8601 instant. Default: now.'
      - in: path
        name: mpan
        schema:
          type: string
        required: true
      - in: query
        name: 'on'
        schema:
          type: string
        description: 'A date. Default: today.'
      tags:
      - metering-points
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MeteringPoint'
          description: ''
        '404':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
  /api/v1/requests/:
    get:
      operationId: requests_list
      summary: List your requests
      parameters:
      - name: cursor
        required: false
        in: query
        description: The pagination cursor value.
        schema:
          type: string
      - in: query
        name: kind
        schema:
          type: string
          enum:
          - full-refresh
          - last-sequence
          - resend
          - selective-refresh
        description: |-
          * `selective-refresh` - Selective Refresh
          * `resend` - Resend
          * `full-refresh` - Full Refresh
          * `last-sequence` - Last sequence number
      - in: query
        name: late
        schema:
          type: string
      - in: query
        name: mpan
        schema:
          type: string
      - in: query
        name: request_day
        schema:
          type: string
          format: date
      - in: query
        name: status
        schema:
          type: string
          enum:
          - delivered
          - rejected
          - served
          - waiting
          - withdrawn
        description: |-
          * `rejected` - Rejected
          * `waiting` - Waiting
          * `served` - Served
          * `delivered` - Delivered
          * `withdrawn` - Withdrawn
      tags:
      - requests
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PaginatedRequestList'
          description: ''
  /api/v1/requests/{id}/:
    get:
      operationId: requests_retrieve
      summary: Follow one of your requests
      parameters:
      - in: path
        name: id
        schema:
          type: integer
        required: true
      tags:
      - requests
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/RequestDetail'
          description: ''
  /api/v1/requests/{id}/withdraw/:
    post:
      operationId: requests_withdraw_create
      summary: Withdraw one of your requests that still waits
      parameters:
      - in: path
        name: id
        schema:
          type: integer
        required: true
      tags:
      - requests
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Withdrawal'
        required: true
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
          description: ''
        '400':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '413':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '409':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
  /api/v1/requests/full-refresh/:
    post:
      operationId: requests_full_refresh_create
      summary: Ask for a Full Refresh
      tags:
      - requests
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FullRefresh'
      security:
      - key: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
          description: ''
        '400':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '413':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '422':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Rejection'
          description: ''
  /api/v1/requests/last-sequence/:
    post:
      operationId: requests_last_sequence_create
      description: It is answered at once, and is chargeable.
      summary: Ask which file was last sent to you
      tags:
      - requests
      security:
      - key: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
          description: ''
        '400':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '413':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '422':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Rejection'
          description: ''
  /api/v1/requests/resend/:
    post:
      operationId: requests_resend_create
      summary: Ask for files to be sent again
      tags:
      - requests
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Resend'
      security:
      - key: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
          description: ''
        '400':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '413':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '422':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Rejection'
          description: ''
  /api/v1/requests/selective-refresh/:
    post:
      operationId: requests_selective_refresh_create
      description: Each MPAN is a request of its own, and is accepted or rejected
        alone.
      summary: Ask for a Selective Refresh of each of some points
      tags:
      - requests
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SelectiveRefresh'
        required: true
      security:
      - key: []
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Verdicts'
          description: ''
        '400':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '413':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
        '422':
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
          description: ''
  /api/v1/rules/:
    get:
      operationId: rules_list
      summary: List the validation rules
      tags:
      - rules
      security:
      - key: []
      responses:
        '200':
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: '#/components/schemas/Rule'
          description: ''
components:
  schemas:
    Advice:
      type: object
      properties:
        id:
          type: integer
          readOnly: true
        failure:
          type: integer
        kind:
          type: string
          description: The step that it reports, such as copy or numbered.
        at:
          type: string
          format: date-time
        text:
          type: string
        sequence_numbers:
          type: array
          items:
            type: integer
            maximum: 9223372036854775807
            minimum: -9223372036854775808
            format: int64
          description: Of the files that put it right.
        points:
          type: integer
          maximum: 2147483647
          minimum: -2147483648
          description: How many of a supplier's it concerns.
        mpans:
          type: array
          items:
            type: string
            maxLength: 13
          description: Empty if they are too many.
      required:
      - at
      - failure
      - id
      - kind
      - text
    BlankEnum:
      enum:
      - ''
    Delivery:
      type: object
      properties:
        id:
          type: integer
          readOnly: true
        arrived_at:
          type: string
          format: date-time
        status:
          $ref: '#/components/schemas/FileStatusEnum'
        received:
          type: integer
          maximum: 2147483647
          minimum: -2147483648
        duplicate_of:
          type: integer
          nullable: true
      required:
      - arrived_at
      - id
      - status
    Direction:
      type: object
      properties:
        id:
          type: integer
          readOnly: true
        failed_supplier:
          type: string
          maxLength: 4
        successor:
          type: string
          title: Supplier of Last Resort
          maxLength: 4
        reference:
          type: string
        route:
          type: string
          description: How the extract is to reach the successor, as agreed.
        received_at:
          type: string
          format: date-time
        due_date:
          type: string
          format: date
        delivered_at:
          type: string
          format: date-time
          nullable: true
        takeover_date:
          type: string
          format: date
          nullable: true
        extract:
          allOf:
          - $ref: '#/components/schemas/LastResortExtract'
          nullable: true
          readOnly: true
          description: The latest. Null until one is made.
      required:
      - due_date
      - extract
      - failed_supplier
      - id
      - received_at
      - reference
      - route
      - successor
    File:
      type: object
      properties:
        id:
          type: integer
          readOnly: true
        flow:
          type: string
          maxLength: 5
        file_id:
          type: string
          maxLength: 10
        arrived_at:
          type: string
          format: date-time
        receipt_day:
          type: string
          format: date
        status:
          $ref: '#/components/schemas/FileStatusEnum'
        received:
          type: integer
          maximum: 2147483647
          minimum: -2147483648
        accepted:
          type: integer
          maximum: 2147483647
          minimum: -2147483648
        rejected:
          type: integer
          maximum: 2147483647
          minimum: -2147483648
        held:
          type: integer
          maximum: 2147483647
          minimum: -2147483648
        refusal:
          oneOf:
          - $ref: '#/components/schemas/RefusalEnum'
          - $ref: '#/components/schemas/BlankEnum'
        faults: {}
        duplicate_of:
          type: integer
          nullable: true
      required:
      - arrived_at
      - id
      - receipt_day
      - status
    FileStatusEnum:
      enum:
      - waiting
      - held
      - processed
      - refused
      - duplicate
      type: string
      description: |-
        * `waiting` - Waiting
        * `held` - Held
        * `processed` - Processed
        * `refused` - Refused
        * `duplicate` - Duplicate
    FullRefresh:
      type: object
      properties:
        from_date:
          type: string
          format: date
          nullable: true
          description: Its first day, if not the usual one.
        directed:
          type: boolean
          default: false
          description: The PAB or BSCCo ordered it.
        reason:
          type: string
          default: ''
          maxLength: 2000
    KindEnum:
      enum:
      - selective-refresh
      - resend
      - full-refresh
      - last-sequence
      type: string
      description: |-
        * `selective-refresh` - Selective Refresh
        * `resend` - Resend
        * `full-refresh` - Full Refresh
        * `last-sequence` - Last sequence number
    LastResortExtract:
      type: object
      properties:
        url:
          type: string
          readOnly: true
        name:
          type: string
        format:
          type: string
          maxLength: 20
        made_at:
          type: string
          format: date-time
        size:
          type: integer
          maximum: 9223372036854775807
          minimum: -9223372036854775808
          format: int64
        sha256:
          type: string
          title: SHA-256
          maxLength: 64
      required:
      - format
      - made_at
      - name
      - sha256
      - size
      - url
    MeteringPoint:
      type: object
      properties:
        mpan:
          type: string
          nullable: true
        from_date:
          type: string
          nullable: true
        status:
          type: string
          nullable: true
        address_1:
          type: string
          nullable: true
        address_2:
          type: string
          nullable: true
        address_3:
          type: string
          nullable: true
        address_4:
          type: string
          nullable: true
        address_5:
          type: string
          nullable: true
        address_6:
          type: string
          nullable: true
        address_7:
          type: string
          nullable: true
        address_8:
          type: string
          nullable: true
        address_9:
          type: string
          nullable: true
        postcode:
          type: string
          nullable: true
        uprn:
          type: string
          nullable: true
        gsp_group:
          type: string
          nullable: true
        gsp_group_from:
          type: string
          nullable: true
        llfc:
          type: string
          nullable: true
        llfc_is_default:
          type: string
          nullable: true
        llfc_from:
          type: string
          nullable: true
        energy_flow:
          type: string
          nullable: true
        energy_flow_from:
          type: string
          nullable: true
        dcc_service_flag:
          type: string
          nullable: true
        dcc_service_flag_from:
          type: string
          nullable: true
        supplier:
          type: string
          nullable: true
        supply_start_date:
          type: string
          nullable: true
        supply_end_date:
          type: string
          nullable: true
        css_registration_id:
          type: string
          nullable: true
        energisation_status:
          type: string
          nullable: true
        energisation_status_from:
          type: string
          nullable: true
        measurement_class:
          type: string
          nullable: true
        measurement_class_from:
          type: string
          nullable: true
        mtc:
          type: string
          nullable: true
        mtc_from:
          type: string
          nullable: true
        profile_class:
          type: string
          nullable: true
        profile_class_from:
          type: string
          nullable: true
        ssc:
          type: string
          nullable: true
        ssc_from:
          type: string
          nullable: true
        data_aggregator:
          type: string
          nullable: true
        data_aggregator_type:
          type: string
          nullable: true
        data_aggregator_from:
          type: string
          nullable: true
        data_collector:
          type: string
          nullable: true
        data_collector_type:
          type: string
          nullable: true
        data_collector_from:
          type: string
          nullable: true
        meter_operator:
          type: string
          nullable: true
        meter_operator_type:
          type: string
          nullable: true
        meter_operator_from:
          type: string
          nullable: true
        smso:
          type: string
          nullable: true
        smso_from:
          type: string
          nullable: true
        ihd_status:
          type: string
          nullable: true
        ihd_status_from:
          type: string
          nullable: true
        carried_over:
          type: string
          nullable: true
        trading_1998:
          type: string
          nullable: true
        metered:
          type: string
          nullable: true
        ers_id:
          type: string
          nullable: true
        disconnection_date:
          type: string
          nullable: true
        disconnection_cause:
          type: string
          nullable: true
        deregistration_date:
          type: string
          nullable: true
        metered_changed:
          type: string
          nullable: true
        shared_main_mpan:
          type: string
          nullable: true
        exempt_generation:
          type: string
          nullable: true
        mhhs_from:
          type: string
          nullable: true
        green_deal_start_date:
          type: string
          nullable: true
        green_deal_end_date:
          type: string
          nullable: true
        smets_version:
          type: string
          nullable: true
        primary_mpan:
          type: string
          nullable: true
    Outcome:
      type: object
      properties:
        number:
          type: integer
          maximum: 9223372036854775807
          minimum: -9223372036854775808
          format: int64
          nullable: true
        mpan:
          type: string
          nullable: true
        line:
          type: integer
          maximum: 2147483647
          minimum: -2147483648
          nullable: true
        accepted:
          type: boolean
        reasons: {}
        warnings: {}
        not_checked: {}
      required:
      - accepted
      - mpan
      - not_checked
      - reasons
      - warnings
    PaginatedAdviceList:
      type: object
      required:
      - results
      properties:
        next:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Advice'
    PaginatedDirectionList:
      type: object
      required:
      - results
      properties:
        next:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Direction'
    PaginatedFileList:
      type: object
      required:
      - results
      properties:
        next:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/File'
    PaginatedOutcomeList:
      type: object
      required:
      - results
      properties:
        next:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Outcome'
    PaginatedRequestList:
      type: object
      required:
      - results
      properties:
        next:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cD00ODY%3D"
        previous:
          type: string
          nullable: true
          format: uri
          example: http://api.example.org/accounts/?cursor=cj0xJnA9NDg3
        results:
          type: array
          items:
            $ref: '#/components/schemas/Request'
    Placing:
      type: object
      properties:
        day:
          type: string
          format: date
        rank:
          type: integer
        served:
          type: boolean
        explanation:
          type: string
      required:
      - day
      - explanation
      - rank
      - served
    Problem:
      type: object
      description: RFC 9457.
      properties:
        title:
          type: string
        status:
          type: integer
        code:
          type: string
        detail:
          type: string
      required:
      - code
      - detail
      - status
      - title
    RefusalEnum:
      enum:
      - unreadable
      - wrongly-addressed
      - test-data
      - not-taken
      type: string
      description: |-
        * `unreadable` - Unreadable
        * `wrongly-addressed` - Wrongly Addressed
        * `test-data` - Test Data
        * `not-taken` - Not Taken
    Rejection:
      type: object
      description: RFC 9457.
      properties:
        title:
          type: string
        status:
          type: integer
        code:
          type: string
        detail:
          type: string
        id:
          type: integer
          description: Of the request, if it was logged.
        reasons:
          type: array
          items:
            $ref: '#/components/schemas/RequestReason'
      required:
      - code
      - detail
      - status
      - title
    Request:
      type: object
      properties:
        id:
          type: integer
        kind:
          $ref: '#/components/schemas/KindEnum'
        party:
          type: string
        asked:
          type: string
          description: The MPAN or the files.
        received_at:
          type: string
          format: date-time
        request_day:
          type: string
          format: date
          description: The Working Day for which it first counts.
        status:
          $ref: '#/components/schemas/RequestStatusEnum'
        accepted:
          type: boolean
        reasons:
          type: array
          items:
            $ref: '#/components/schemas/RequestReason'
        place:
          type: integer
          nullable: true
          description: In its queue, while it waits.
        expected_at:
          type: string
          format: date-time
          nullable: true
          description: When it is owed, or would be if no more requests came.
        treated_as_received:
          type: string
          format: date
          nullable: true
        deliver_by:
          type: string
          format: date
          nullable: true
        delivered_at:
          type: string
          format: date-time
          nullable: true
        late:
          type: boolean
        chargeable:
          type: boolean
          nullable: true
          description: Null until it is known.
        had_arrived:
          type: boolean
          nullable: true
          description: Of a Resend's originals.
        finding:
          type: string
          description: The reasons for `had_arrived`.
        sequence_number:
          type: integer
          nullable: true
          description: Of the file that answers it, or of the last one sent.
        summary:
          type: string
      required:
      - accepted
      - asked
      - chargeable
      - deliver_by
      - delivered_at
      - expected_at
      - finding
      - had_arrived
      - id
      - kind
      - late
      - party
      - place
      - reasons
      - received_at
      - request_day
      - sequence_number
      - status
      - summary
      - treated_as_received
    RequestDetail:
      type: object
      properties:
        id:
          type: integer
        kind:
          $ref: '#/components/schemas/KindEnum'
        party:
          type: string
        asked:
          type: string
          description: The MPAN or the files.
        received_at:
          type: string
          format: date-time
        request_day:
          type: string
          format: date
          description: The Working Day for which it first counts.
        status:
          $ref: '#/components/schemas/RequestStatusEnum'
        accepted:
          type: boolean
        reasons:
          type: array
          items:
            $ref: '#/components/schemas/RequestReason'
        place:
          type: integer
          nullable: true
          description: In its queue, while it waits.
        expected_at:
          type: string
          format: date-time
          nullable: true
          description: When it is owed, or would be if no more requests came.
        treated_as_received:
          type: string
          format: date
          nullable: true
        deliver_by:
          type: string
          format: date
          nullable: true
        delivered_at:
          type: string
          format: date-time
          nullable: true
        late:
          type: boolean
        chargeable:
          type: boolean
          nullable: true
          description: Null until it is known.
        had_arrived:
          type: boolean
          nullable: true
          description: Of a Resend's originals.
        finding:
          type: string
          description: The reasons for `had_arrived`.
        sequence_number:
          type: integer
          nullable: true
          description: Of the file that answers it, or of the last one sent.
        summary:
          type: string
        placings:
          type: array
          items:
            $ref: '#/components/schemas/Placing'
      required:
      - accepted
      - asked
      - chargeable
      - deliver_by
      - delivered_at
      - expected_at
      - finding
      - had_arrived
      - id
      - kind
      - late
      - party
      - place
      - placings
      - reasons
      - received_at
      - request_day
      - sequence_number
      - status
      - summary
      - treated_as_received
    RequestReason:
      type: object
      properties:
        code:
          type: string
        message:
          type: string
      required:
      - code
      - message
    RequestStatusEnum:
      enum:
      - rejected
      - waiting
      - served
      - delivered
      - withdrawn
      type: string
      description: |-
        * `rejected` - Rejected
        * `waiting` - Waiting
        * `served` - Served
        * `delivered` - Delivered
        * `withdrawn` - Withdrawn
    Resend:
      type: object
      properties:
        sequence_numbers:
          type: array
          items:
            type: integer
            maximum: 1000000000000
            minimum: 1
            format: int64
        file_ids:
          type: array
          items:
            type: string
            maxLength: 40
        sent_on:
          type: array
          items:
            type: string
            format: date
          description: Each names every file first sent on that day.
        reason:
          type: string
          default: ''
          maxLength: 2000
    Rule:
      type: object
      properties:
        rule:
          type: string
        instruction:
          type: string
        code_name:
          type: string
          description: The data item that carries its reason codes.
        text:
          type: string
        effect:
          type: string
        reason_codes:
          type: array
          items:
            type: string
        source:
          type: string
        additional:
          type: boolean
          description: It goes beyond BSCP501.
      required:
      - additional
      - code_name
      - effect
      - instruction
      - reason_codes
      - rule
      - source
      - text
    SelectiveRefresh:
      type: object
      properties:
        mpans:
          type: array
          items:
            type: string
        from_date:
          type: string
          format: date
          nullable: true
          description: Its first day, if not the usual one.
      required:
      - mpans
    Summary:
      type: object
      properties:
        accepted:
          type: integer
        duplicate:
          type: integer
        refused:
          type: integer
        refusals:
          type: object
          additionalProperties:
            type: integer
          description: By reason code.
      required:
      - accepted
      - duplicate
      - refusals
      - refused
    Verdicts:
      type: object
      properties:
        results:
          type: array
          items:
            $ref: '#/components/schemas/Request'
      required:
      - results
    Withdrawal:
      type: object
      properties:
        reason:
          type: string
          maxLength: 2000
      required:
      - reason
  securitySchemes:
    cssKey:
      type: http
      scheme: bearer
    key:
      type: http
      scheme: bearer
